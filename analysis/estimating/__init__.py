"""The floor as a model predicts it, without decoding a frame. See docs/method.md."""
