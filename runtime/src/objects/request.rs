//! Commands that have an answer.

use super::Call;
use super::call::CallInfo;
use crate::descriptor::RequestInfo;
use crate::encoding::Result;
use crate::{Reader, Value, Writer};
use core::any::TypeId;

/// The generated struct of a command that has an answer, such as `ShopBuy` for `Shop`'s `buy`.
pub trait Request: Sized + 'static {
    /// The type after the arrow.
    type Answer: Value;

    #[doc(hidden)]
    const CALL: CallInfo;
    #[doc(hidden)]
    fn write_arguments(&self, writer: &mut Writer) -> Result;
    #[doc(hidden)]
    fn read_arguments(reader: &mut Reader<'_>) -> Result<Self>;
}

/// Describes an `R`.
#[must_use]
pub const fn request<R: Request>() -> RequestInfo {
    RequestInfo {
        code: R::CALL.code,
        anyone: R::CALL.anyone,
        name: R::CALL.name,
        type_id: TypeId::of::<R>,
        check_arguments: |reader| R::read_arguments(reader).map(drop),
        check_answer: |reader| reader.read::<R::Answer>().map(drop),
    }
}

impl<R: Request> Call for R {
    fn info(&self) -> CallInfo {
        R::CALL
    }

    fn write(&self, writer: &mut Writer) -> Result {
        self.write_arguments(writer)
    }

    fn read(code: u16, reader: &mut Reader<'_>) -> Result<Option<Self>> {
        (code == R::CALL.code).then(|| R::read_arguments(reader)).transpose()
    }
}
