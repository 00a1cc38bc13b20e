//! The macro that turns a behaviour's table of fields into its descriptor, its dirty bits and its visitors.
//!
//! A row is the bit's index, the stored field and its type, the names of two constants, a codec unless it is
//! `Plain`, the field's `FieldInfo`, and the variant that its hook reports:
//!
//! ```text
//! 0 => var hp: u32, bit HP_BIT, HP_FIELD as rt::Fixed = rt::Fixed, ("hp", "u32").hook() => Hp;
//! ```

/// Implements `Fields` and `PartialEq` for a generated behaviour. `rt` must name `support`.
#[doc(hidden)]
#[macro_export]
macro_rules! field_table {
    (
        #[$inline:meta]
        impl $name:ident on $wire:ty, patch $patch:ident, changes $change:ident;
        info ($label:literal) $(.$option:ident $arguments:tt)*;
        $(base $base:ident: $base_patch:ty, $link:ident, $lift:expr;)?
        $(extern ($root:literal, $root_type:literal) $(.$root_option:ident())?;)?
        $(inherited {$(
            $i_index:literal => $(var $i_var:ty,)? $(collection $i_collection:ty,)? bit $i_bit:ident,
            ($i_label:literal, $i_type:literal) $(.$i_option:ident $i_arguments:tt)*;
        )*})?
        fields {$(
            $index:literal => $(var $var:ident $(+ $code:ident)?: $type:ty,)?
            $(collection $collection:ident: $c_type:ty,)?
            bit $bit:ident, $field:ident $(as $codec_type:ty = $codec:expr)?,
            ($f_label:literal, $f_type:literal) $(.$f_option:ident $f_arguments:tt)* $(=> $hook:ident)?;
        )*}
    ) => {
        impl $name {
            $($(
                #[doc = ::core::concat!("The dirty bit of `", $i_label, "`.")]
                pub const $i_bit: u64 = 1 << $i_index;
            )*)?
            $(
                #[doc = ::core::concat!("The dirty bit of `", $f_label, "`.")]
                pub const $bit: u64 = 1 << $index;
                const $field: rt::Field<$($codec_type)?> = (Self::$bit, ($($codec,)? rt::Plain,).0);
            )*
        }

        impl ::core::cmp::PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                true $(&& self.$base == other.$base)? $(
                    $(&& rt::same(Self::$field, &self.$var, &other.$var))?
                    $(&& self.$collection.same(Self::$field, &other.$collection))?
                )*
            }
        }

        #[doc(hidden)]
        #[derive(::core::default::Default)]
        pub struct $patch {
            $($base: $base_patch,)?
            $($($var: ::core::option::Option<$type>,)? $($collection: rt::CollectionPatch<$c_type>,)?)*
        }

        #[doc(hidden)]
        impl rt::Fields for $name {
            type Wire = $wire;
            type Patch = $patch;
            const LAYOUT: rt::BehaviourInfo = {
                // A constant would be copied into the program at each use.
                static FIELDS: &[rt::FieldInfo] = &[
                    $(rt::field($root, $root_type, 0) $(.$root_option())?,)?
                    $($(
                        rt::field($i_label, $i_type, $i_index) $(.$i_option $i_arguments)*
                        $(.holds(rt::TypeInfo::of::<$i_var>()))?
                        $(.collection().holds(rt::collection_type::<$i_collection>()))?,
                    )*)?
                    $(
                        rt::field($f_label, $f_type, $index) $(.$f_option $f_arguments)*
                        $(.holds(rt::TypeInfo::of::<$type>()))?
                        $(.collection().holds(rt::collection_type::<$c_type>()))?,
                    )*
                ];
                rt::behaviour($label, Self::FINGERPRINT, FIELDS) $(.$option $arguments)*
            };
            const NAMES: &'static str =
                ::core::concat!($($root, " ",)? $($($i_label, " ",)*)? $($f_label, " ",)*);

            fn mask(&self) -> &rt::Mask<impl rt::Bits> {
                &self.dirty_
            }

            fn mask_mut(&mut self) -> &mut rt::Mask<impl rt::Bits> {
                &mut self.dirty_
            }

            #[inline]
            fn pending(&self) -> u64 {
                self.dirty_.among(const { (0 $(| Self::$bit)*) & !<Self as rt::Fields>::COLLECTIONS })
                    $(| self.$link.pending(&self.$base))?
                    $($(| self.$collection.pending(Self::$bit))?)*
            }

            #[inline]
            fn mark(&mut self, mask: u64) {
                self.dirty_.mark(mask);
                $(rt::Fields::mark(&mut self.$base, mask);)?
                $($(self.$collection.mark(mask & Self::$bit);)?)*
            }

            #[inline]
            fn clear(&mut self, mask: u64, _force: bool) {
                self.dirty_.clear(mask);
                $(self.$link.clear(&mut self.$base, mask, _force);)?
                $($(self.$collection.clear(mask & Self::$bit);)?)*
            }

            $(
                #[inline]
                fn replaced(&self) -> u64 {
                    self.$link.replaced(&self.$base)
                }

                #[inline]
                fn base_as<B_: 'static>(this: &Self) -> ::core::option::Option<&B_> {
                    rt::view_as(&this.$base)
                }

                #[inline]
                fn base_as_mut<B_: 'static>(this: &mut Self) -> ::core::option::Option<&mut B_> {
                    rt::view_as_mut(this.$link.lend(&mut this.$base))
                }
            )?

            #[$inline]
            fn write(&self, output: &mut impl rt::Output) -> rt::Result {
                $(rt::Fields::write(&self.$base, output)?;)?
                if const { 0 $(| Self::$bit)* != 0 } {
                    output.level(const { 0 $(| Self::$bit)* });
                }
                $(
                    $(output.var($(self.$code.recall)? (Self::$field), &self.$var)?;)?
                    $(output.collection(Self::$field, &self.$collection)?;)?
                )*
                rt::Result::Ok(())
            }

            #[$inline]
            fn read(&self, input: &mut impl rt::Input, patch: &mut $patch) -> rt::Result {
                $(rt::Fields::read(&self.$base, input, &mut patch.$base)?;)?
                if const { 0 $(| Self::$bit)* != 0 } {
                    input.level(const { 0 $(| Self::$bit)* })?;
                }
                $(
                    $(input.var(Self::$field, &self.$var, &mut patch.$var)?;)?
                    $(input.collection(Self::$field, &self.$collection, &mut patch.$collection)?;)?
                )*
                rt::Result::Ok(())
            }

            #[$inline]
            fn apply(&mut self, patch: $patch, report: rt::Report<'_, $change>) {
                $(rt::apply_base(&mut self.$base, patch.$base, report, $lift);)?
                $(
                    $($(self.$code.forget();)?)?
                    rt::field_table!(
                        @apply self patch $(var $var)? $(collection $collection)?
                        $(=> report $bit $field $change::$hook)?
                    );
                )*
            }
        }
    };
    (@apply $this:ident $patch:ident var $var:ident) => {
        rt::store(&mut $this.$var, $patch.$var)
    };
    (@apply $this:ident $patch:ident collection $collection:ident) => {
        $this.$collection.apply($patch.$collection)
    };
    (@apply $this:ident $patch:ident var $var:ident => $report:ident $bit:ident $field:ident $change:ident::$hook:ident) => {
        if let ::core::option::Option::Some((old, new)) = rt::replace(Self::$field, &mut $this.$var, $patch.$var) {
            $report(Self::$bit, $change::$hook { old, new });
        }
    };
    (@apply $this:ident $patch:ident collection $collection:ident => $report:ident $bit:ident $field:ident $change:ident::$hook:ident) => {
        $this.$collection.apply_hooked($patch.$collection, |change| $report(Self::$bit, $change::$hook(change)))
    };
}
