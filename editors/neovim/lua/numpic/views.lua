--- Keeps inlay hints and code lenses current. Neovim asks for no hint of a hidden buffer, and for no lens before 0.12.
local M = {}

--- Neovim 0.12 draws the lenses that it has asked for, and ignores a server's refresh once the buffer has been edited.
---@param lenses table[]
---@param context { bufnr: integer, client_id: integer }
local function show_lenses(lenses, context)
  local codelens, filter = vim.lsp.codelens, { bufnr = context.bufnr }
  if not codelens.enable then
    return codelens.on_codelens(nil, lenses, context)
  end
  local shown = codelens.get({ bufnr = context.bufnr, client_id = context.client_id })
  local function is_shown(lens)
    return vim.iter(shown):any(function(one)
      return vim.deep_equal(one.lens.command, lens.command)
    end)
  end
  if codelens.is_enabled(filter) and not (#shown == #lenses and vim.iter(lenses):all(is_shown)) then
    codelens.enable(false, filter)
    codelens.enable(true, filter)
  end
end

---@param client table
---@param buffer integer
local function refresh_lenses(client, buffer)
  if client.config.code_lenses == false or not vim.api.nvim_buf_is_loaded(buffer) then
    return
  end
  local tick = vim.api.nvim_buf_get_changedtick(buffer)
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  require("numpic.server").call(client, "request", "textDocument/codeLens", params, function(failure, lenses, context)
    if not failure and vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_changedtick(buffer) == tick then
      show_lenses(lenses or {}, context)
    end
  end, buffer)
end

---@param buffer integer
---@return boolean
local function has_hints(buffer)
  return type(vim.lsp.inlay_hint) == "table" and vim.lsp.inlay_hint.is_enabled({ bufnr = buffer })
end

---@param client table
---@param buffer integer
function M.attach(client, buffer)
  if type(vim.lsp.inlay_hint) == "table" and client.config.inlay_hints ~= false then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if vim.lsp.codelens.enable and client.config.code_lenses ~= false then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
  local group = vim.api.nvim_create_augroup("numpic_views_" .. buffer, {})
  vim.api.nvim_create_autocmd({ "BufWinEnter", "InsertLeave", "TextChanged" }, {
    group = group,
    buffer = buffer,
    callback = function(event)
      if not vim.lsp.buf_is_attached(buffer, client.id) then
        return
      end
      refresh_lenses(client, buffer)
      if event and event.event == "BufWinEnter" and has_hints(buffer) then
        vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
        vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
      end
    end,
  })
  refresh_lenses(client, buffer)
end

--- The handler of `workspace/codeLens/refresh`.
---@param context { client_id: integer }
---@return userdata
function M.on_refresh(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for _, buffer in ipairs(client and vim.api.nvim_list_bufs() or {}) do
    if vim.lsp.buf_is_attached(buffer, client.id) and #vim.fn.win_findbuf(buffer) > 0 then
      refresh_lenses(client, buffer)
    end
  end
  return vim.NIL
end

return M
