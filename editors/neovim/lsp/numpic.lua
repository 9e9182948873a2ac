---@type vim.lsp.Config
return vim.deepcopy(require("numpic.config"))
