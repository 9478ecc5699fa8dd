"""From samples to light."""
