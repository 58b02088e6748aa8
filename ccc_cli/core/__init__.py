"""The paper, and nothing else: channels, histograms, pyramid filters and scores."""
