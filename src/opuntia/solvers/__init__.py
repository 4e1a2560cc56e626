"""Arrays in, plans and proofs out: no ids, files or sentences. The paper's algorithm is `cactus`."""
