"""One building in detail: pushover curves, dynamic analyses and frame models, to typologies."""
