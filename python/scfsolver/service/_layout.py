"""The files in a job's folder. No part of their paths comes from a request."""

UPLOAD, CHECKPOINT, LOG = "upload", "checkpoint", "log"
RESULT, HISTORY, REPORT = "result.json", "history.json", "report.html"
