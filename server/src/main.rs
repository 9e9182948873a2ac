use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_option_set, mi_option_t, mi_realloc};

/// Parsing makes many small allocations, for which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, for which the crate has no name. Unless it is off, mimalloc gives its
/// free pages back one by one as the process ends. That is a twentieth of the time of a small check.
const PURGE_DELAY: mi_option_t = 15;
const NEVER: std::ffi::c_long = -1;

fn main() -> std::process::ExitCode {
    let allocator = tree_sitter::Allocator {
        malloc: mi_malloc,
        calloc: mi_calloc,
        realloc: mi_realloc,
        free: mi_free,
    };
    // SAFETY: the four functions are of one allocator, and there is no other thread and no
    // tree-sitter object yet.
    unsafe { tree_sitter::set_allocator(Some(allocator)) };
    let status = numpic::main();
    // SAFETY: the option is one that mimalloc has, and any thread may set it at any time.
    unsafe { mi_option_set(PURGE_DELAY, NEVER) };
    status
}
