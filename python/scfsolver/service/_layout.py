"""The files in a job's folder. No part of their paths comes from a request."""

UPLOAD, CHECKPOINT, LOG = "upload", "checkpoint", "log"
REFUSED_CHECKPOINT = "checkpoint.refused"
RESULT, HISTORY, REPORT, CARDS = "result.json", "history.json", "report.html", "cards.html"
