"""The last stage: frames and text become video and picture files."""
