//! Readers and writers. Every schema language lowers into [`crate::schema::Schema`].

pub(crate) mod argumentation;
pub(crate) mod bnet;
pub(crate) mod dimacs;

mod json;
pub(crate) mod layout;
pub(crate) mod load;
pub(crate) mod rdf;
pub(crate) mod resolver;
pub(crate) mod shacl;
pub(crate) mod shape_map;
pub(crate) mod shex;
pub(crate) mod ssl;
pub(crate) mod text;
