use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_realloc};

/// Parsing makes many small allocations, for which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
    numpic::main()
}
