"""Speed beside the peers, as ratios within one run. Run `make bench`."""
