//! Pictures from files.

use super::arguments::{checked, made};
use crate::engine::builtins::call::Call;
use crate::engine::builtins::{Builtin, ErrorKind, Fault, ONE, Reply, plain};
use crate::engine::disk::{Refusal, Wanted};
use crate::engine::picture::Pixels;

pub const BUILTINS: &[Builtin] = &[plain("bitmap", ONE, load), plain("bitmap/file", ONE, load)];

fn load(c: &mut Call) -> Reply {
    let path: String = checked(c, 0, "path-string", |value| c.store.chars(value).map(String::from_iter))?;
    let bytes = c.world.disk.read(Wanted::Picture, &path).map_err(|refusal| match refusal {
        Refusal::Missing => c.fail_as(ErrorKind::Fail, format_args!("could not find the file {path}")),
        Refusal::Forbidden { reason, help } => Fault::unreadable(&path, &reason, help),
    })?;
    let pixels = Pixels::decode(&bytes).map_err(|problem| Fault::unreadable(&path, &problem, None))?;
    c.world.reserve(0, 0)?;
    made(c, pixels.picture())
}
