-- Try the plugin with nothing else: nvim -u editors/neovim/minimal.lua docs/example/invoice.xsl
vim.opt.runtimepath:append(vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h"))
require("numpic").setup()
vim.diagnostic.config({ virtual_text = true })
vim.keymap.set("n", "K", vim.lsp.buf.hover)
