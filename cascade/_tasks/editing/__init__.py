"""Changes a trained model, and rebuilds only the components that depend on the change."""
