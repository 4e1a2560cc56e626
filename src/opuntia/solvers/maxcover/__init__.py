"""The rule that only some must be served. Its test: how much weight do k places reach at a distance?"""
