//! Readers and writers. Every schema language lowers into [`crate::schema::Schema`].

pub(crate) mod load;
pub(crate) mod rdf;
pub(crate) mod shex;
pub(crate) mod text;
