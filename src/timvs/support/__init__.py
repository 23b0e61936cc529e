"""What every layer needs: arrays, errors, clocks, atomic files, locks and worker processes."""
