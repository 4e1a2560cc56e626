"""The capacitated p-center: each client goes whole to one center, which takes only so much weight."""
