"""Block decomposition: meshed blocks that lie far apart are solved alone, each as one more block of the sweep."""
