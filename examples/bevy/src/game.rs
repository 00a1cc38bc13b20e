//! The generated code, and what joins it to Bevy's types.

use bevy::prelude::*;

mod generated {
    syncgen_runtime::include_schemas!();
}
pub use generated::*;

impl Body {
    pub fn at(point: Vec3) -> Self {
        let mut body = Self::default();
        body.set_position(point.to_array().into());
        body
    }

    pub fn point(&self) -> Vec3 {
        Vec3::from_array(self.position().into())
    }

    pub fn place(&self, transform: &mut Transform) {
        transform.translation = self.point();
        transform.rotation = Quat::from_array(self.rotation().into());
    }
}
