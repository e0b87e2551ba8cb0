//! What the strategies for routes share. They work on tables and arrays of their own, since a move
//! through a state and the constraints takes ten times as long.

mod layout;
mod network;
mod tour;

pub use layout::Layout;
pub use network::Network;
pub use tour::Tour;
