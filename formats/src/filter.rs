//! Morphological filters.
