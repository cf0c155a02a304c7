"""Long jobs: posters and films, in pieces that are kept, on this machine or a cluster."""
