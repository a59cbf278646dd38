//! A type for each kind of index into a program, so that one cannot be used for another.

pub use index_vec::IndexVec;

index_vec::define_index_type! {
    /// A relation's place in `Program::relations`.
    pub struct RelationId = u32;
    DEFAULT = RelationId::new(0);
    DISABLE_MAX_INDEX_CHECK = true;
}

index_vec::define_index_type! {
    /// A rule's place in `Program::rules`.
    pub struct RuleId = u32;
    DISABLE_MAX_INDEX_CHECK = true;
}
