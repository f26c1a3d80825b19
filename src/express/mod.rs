//! EXPRESS schemas (ISO 10303-11).
