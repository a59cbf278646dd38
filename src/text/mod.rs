//! The one way in for all text.
