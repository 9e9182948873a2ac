--- The defaults of the client, for `vim.lsp.enable` and for `setup()` alike.

---@class numpic.Options
---@field cmd? string[] The command that starts the server
---@field filetypes? string[]
---@field root_markers? string[]
---@field settings? table The server's settings, under the key `numpic`
---@field inlay_hints? boolean Whether to turn inlay hints on; the default is true
---@field code_lenses? boolean Whether to show code lenses; the default is true
---@field on_attach? fun(client: table, buffer: integer)

---@type numpic.Options
return {
  cmd = { "numpic", "server" },
  filetypes = { "xslt", "xsl", "xml", "schematron", "xquery", "xpath", "xhtml", "xsd", "rng" },
  root_markers = { "numpic.toml", ".git" },
  capabilities = vim.tbl_deep_extend("force", vim.lsp.protocol.make_client_capabilities(), {
    workspace = { codeLens = { refreshSupport = true } },
  }),
  on_attach = require("numpic.views").attach,
  -- One server sees the edits of a file and of its input, wherever each is.
  reuse_client = function(client, config)
    return client.name == config.name and not require("numpic.server").call(client, "is_stopped")
  end,
  handlers = {
    ["workspace/codeLens/refresh"] = require("numpic.views").on_refresh,
    ["$/progress"] = require("numpic.probe").on_progress,
  },
  commands = {
    ["numpic.pickInput"] = require("numpic.inputs").choose,
    ["numpic.probe"] = require("numpic.probe").start,
    ["numpic.openWitness"] = function(command)
      require("numpic.probe").open(command.arguments[1])
    end,
  },
}
