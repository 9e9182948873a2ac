local group = vim.api.nvim_create_augroup("numpic_filetypes", {})

--- Circuit editors use `.sch` too.
---@return boolean
local function is_schematron()
  local head = table.concat(vim.fn.getline(1, 200))
  return head == "" or head:find("schematron", 1, true) ~= nil
end

---@type table<string, string>
local FILETYPES = { sch = "schematron", xpath = "xpath", xsl = "xslt", xslt = "xslt" }
for _, extension in ipairs({ "xq", "xql", "xqm", "xqy", "xquery" }) do
  FILETYPES[extension] = "xquery"
end
for _, extension in ipairs({ "xforms", "xbl", "xpl", "xproc", "xspec", "odd" }) do
  FILETYPES[extension] = "xml"
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  callback = function()
    local filetype = FILETYPES[vim.fn.expand("<afile>:e"):lower()]
    local is_open = vim.tbl_contains({ "", "xml", "conf" }, vim.bo.filetype)
    if filetype and is_open and (filetype ~= "schematron" or is_schematron()) then
      vim.bo.filetype = filetype
    end
  end,
})
