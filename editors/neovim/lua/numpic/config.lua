--- The defaults of the client, for `vim.lsp.enable` and for `setup()` alike.

---@class numpic.Options
---@field cmd? string[] The command that starts the server
---@field filetypes? string[]
---@field root_markers? string[]
---@field settings? table The server's settings, under the key `numpic`
---@field inlay_hints? boolean Whether to turn inlay hints on; the default is true
---@field on_attach? fun(client: table, buffer: integer)

---@type numpic.Options
return {
  cmd = { "numpic", "server" },
  filetypes = { "xslt", "xsl", "xml", "schematron", "xquery", "xpath" },
  root_markers = { "numpic.toml", ".git" },
  on_attach = function(client, buffer)
    if type(vim.lsp.inlay_hint) == "table" and client.config.inlay_hints ~= false then
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end,
}
