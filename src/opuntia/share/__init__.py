"""Serve only a share of the weight: at each distance, can k places reach enough of it?"""
