"""Comparing JSON documents."""


def key_paths(value, path=""):
    """Return the path of every key, at any depth. The entries of a list share one."""
    if isinstance(value, dict):
        inside = {f"{path}.{key}": inner for key, inner in value.items()}
        return set(inside).union(*(key_paths(inner, key) for key, inner in inside.items()))
    return {found for inner in value for found in key_paths(inner, path)} if isinstance(value, list) else set()
