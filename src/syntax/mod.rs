//! Readers and writers. Every schema language lowers into [`crate::schema::Schema`].
