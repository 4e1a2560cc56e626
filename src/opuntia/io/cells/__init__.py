"""Named columns of text, which every format becomes: their headers, ids, numbers and coordinates."""
