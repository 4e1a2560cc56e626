"""From a path to a file's bytes and text."""
