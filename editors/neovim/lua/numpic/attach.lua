--- What `vim.lsp.enable` does, for Neovim before 0.11.
local M = {}

--- One server has all the roots.
---@type integer?
local client_id

---@type table<string, boolean>
local roots = {}

---@param path string
---@param markers string[]
---@return string?
local function root_of(path, markers)
  for _, marker in ipairs(markers) do
    local below, folder = path, vim.fn.fnamemodify(path, ":h")
    while folder ~= below do
      if vim.loop.fs_stat(folder .. "/" .. marker) then
        return folder
      end
      below, folder = folder, vim.fn.fnamemodify(folder, ":h")
    end
  end
end

---@param buffer integer
---@param options numpic.Options
local function attach(buffer, options)
  if vim.bo[buffer].buftype ~= "" or not vim.tbl_contains(options.filetypes, vim.bo[buffer].filetype) then
    return
  end
  local root = root_of(vim.api.nvim_buf_get_name(buffer), options.root_markers)
  if not client_id or vim.lsp.client_is_stopped(client_id) then
    client_id = vim.lsp.start_client(vim.tbl_extend("force", options, { name = "numpic", root_dir = root }))
    roots = { [root or ""] = true }
  end
  local client = client_id and vim.lsp.get_client_by_id(client_id)
  if client and client.initialized and root and not roots[root] then
    roots[root] = true
    local added = { { uri = vim.uri_from_fname(root), name = root } }
    client.notify("workspace/didChangeWorkspaceFolders", { event = { added = added, removed = {} } })
  end
  if client_id then
    vim.lsp.buf_attach_client(buffer, client_id)
  end
end

---@param options numpic.Options
function M.enable(options)
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("numpic", {}),
    pattern = options.filetypes,
    callback = function()
      attach(tonumber(vim.fn.expand("<abuf>")), options)
    end,
  })
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    attach(buffer, options)
  end
end

return M
