//! How large a schema may be. Within these, neither the generator nor rustc runs out of stack.
//! `docs/limits.md` repeats them.

pub const FILE_BYTES: u64 = 4 << 20;
pub const FILES: usize = 4096;
/// Open brackets of any kind.
pub const BRACKET_DEPTH: usize = 32;
/// Structs, enums, vectors, options and arrays inside each other.
pub const VALUE_DEPTH: usize = 20;
pub const INHERITANCE_DEPTH: usize = 64;
/// Fields of a behaviour with all its ancestors, and behaviours of an object.
pub const MASK_BITS: usize = 64;
/// Fields of a struct or a variant, and arguments of a call.
pub const FIELDS: usize = 256;
pub const VARIANTS: usize = 4096;
pub const FLAGS: usize = 256;
/// The standard library implements its traits for no longer tuples.
pub const TUPLE_ITEMS: usize = 12;
/// The types that an alias spells out, those in other aliases included.
pub const ALIAS_PARTS: usize = 64;
/// Commands and rpcs of a behaviour with all its ancestors.
pub const CALLS: usize = 1024;
pub const OBJECTS: usize = 4096;
pub const NAME_BYTES: usize = 128;
pub const PATH_BYTES: usize = 512;
/// The memory of one value, behaviour or object, apart from its heap. Decoding puts it on the stack.
pub const INLINE_BYTES: u64 = 64 << 10;
/// How many bytes of memory one byte from a stranger may cause a decoder to allocate.
pub const MEMORY_PER_BYTE: u64 = 1024;
/// Elements of a vector or a collection.
pub const ELEMENTS: u64 = 1 << 24;
/// Errors shown for one run.
pub const ERRORS: usize = 100;

/// The `max_len` of a collection that its owner writes, unless it has its own.
pub const OWNER_WRITTEN_ELEMENTS: u64 = 1024;
