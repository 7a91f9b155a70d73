"""One folder for each kind of result. It exposes a `KIND`, which `contract` describes."""
