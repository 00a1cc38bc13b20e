//! Placements, scenes and a game's own messages.

use super::messages::{hash16, id};
use crate::encoding::{Codec, Text};
use crate::replication::common::WireMessage;
use crate::state::Pose;
use crate::wire::mirror::NetworkMessage;
use crate::{Error, Quat, Reader, Value, Vec3, Writer};
use alloc::string::String;

/// Where a Unity client puts an object when it spawns it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The local position.
    pub position: Vec3,
    /// The local rotation.
    pub rotation: Quat,
    /// The local scale.
    pub scale: Vec3,
    /// The `sceneId` of an object that is part of the scene, or 0 to use the type's prefab.
    /// Such an object only loses its owner when that client leaves.
    pub scene_id: u64,
    /// It was made by `at`, so its position counts even if that is the origin.
    has_position: bool,
}

impl Placement {
    /// A prefab at `position`, unrotated and at scale one.
    #[must_use]
    pub const fn at(position: Vec3) -> Self {
        Self::new(Pose { position, ..Pose::ORIGIN }, 0)
    }

    pub(crate) const fn new(Pose { position, rotation, scale }: Pose, scene_id: u64) -> Self {
        Self { position, rotation, scale, scene_id, has_position: true }
    }

    /// The parts of the pose that the game gave, and did not leave at their defaults.
    pub(crate) fn given(&self) -> u64 {
        self.pose().differences(&Pose::ORIGIN) | (Pose::POSITION * u64::from(self.has_position))
    }

    pub(crate) fn pose(&self) -> Pose {
        Pose { position: self.position, rotation: self.rotation, scale: self.scale }
    }
}

impl Default for Placement {
    fn default() -> Self {
        let Pose { position, rotation, scale } = Pose::ORIGIN;
        Self { position, rotation, scale, scene_id: 0, has_position: false }
    }
}

impl PartialEq for Placement {
    fn eq(&self, other: &Self) -> bool {
        let parts = |it: &Self| (it.position, it.rotation, it.scale, it.scene_id);
        parts(self) == parts(other)
    }
}

/// What a client is to do with a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SceneOperation {
    /// Load it in place of the present one.
    Replace,
    /// Load it beside the present one.
    Add,
    /// Unload it.
    Unload,
}

/// Mirror's `SceneMessage`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scene {
    /// The scene's name or path.
    pub name: String,
    /// What to do with it.
    pub operation: SceneOperation,
    /// Whether the game's own code does the loading.
    pub custom_handling: bool,
}

impl Scene {
    /// A scene for Mirror to load in place of the present one.
    #[must_use]
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), operation: SceneOperation::Replace, custom_handling: false }
    }

    pub(crate) fn encode(&self) -> Result<WireMessage, Error> {
        let mut writer = Writer::new();
        Text::MIRROR.write(&self.name, &mut writer)?;
        writer.write_bytes(&[self.operation as u8, self.custom_handling.into()]);
        Ok(WireMessage { code: id::SCENE, fields: writer.into_bytes() })
    }

    /// `None` if the message is of another type.
    pub(crate) fn decode(message: &WireMessage) -> Option<Result<Self, Error>> {
        use SceneOperation::{Add, Replace, Unload};
        (message.code == id::SCENE).then(|| {
            let reader = &mut Reader::new(&message.fields);
            let name = Text::MIRROR.read(reader)?;
            let operation = [Replace, Add, Unload].get(usize::from(reader.read_byte()?)).copied();
            let operation =
                operation.ok_or_else(|| Error::invalid("an unknown scene operation"))?;
            Ok(Self { name, operation, custom_handling: reader.read()? })
        })
    }
}

/// A `NetworkMessage` of the game's own. Only a hash of its type's name is on the wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message(pub(crate) WireMessage);

/// Mirror hashes a message type's name as reflection spells it, with `+` before a nested type.
fn message_id(name: &str) -> u16 {
    hash16(&name.replace('/', "+"))
}

impl Message {
    pub(crate) fn encode(name: &str, fields: &impl Value) -> Result<WireMessage, Error> {
        let mut writer = Writer::new();
        writer.write(fields)?;
        Ok(WireMessage { code: message_id(name), fields: writer.into_bytes() })
    }

    /// The message, if it is an `M`. A server has checked the fields of those that the schema declares.
    #[must_use]
    pub fn of<M: NetworkMessage>(&self) -> Option<M> {
        self.is(M::NAME).then(|| self.read().ok())?
    }

    /// Whether it is the C# type with this full name, such as `My.Game.Login`. A nested type follows
    /// `+` or `/`.
    #[must_use]
    pub fn is(&self, name: &str) -> bool {
        self.0.code == message_id(name)
    }

    /// Reads its fields, usually as a struct from a `wire mirror;` schema.
    ///
    /// # Errors
    /// If they are not a `T`.
    pub fn read<T: Value>(&self) -> Result<T, Error> {
        Reader::new(&self.0.fields).read()
    }
}
