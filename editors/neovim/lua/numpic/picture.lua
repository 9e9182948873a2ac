--- `:NumpicPicture`.
local M = {}
local server = require("numpic.server")

---@class numpic.Suggested
---@field actions { title: string, edit: table }[]
---@field tellingValue? string
---@field problem? string

---@param examples string Each is a value, a space and its text. ` | ` parts them.
function M.write(examples)
  local buffer, tick = vim.api.nvim_get_current_buf(), vim.b.changedtick
  ---@param action? { edit: table }
  local function apply(action)
    if action and vim.b[buffer].changedtick ~= tick then
      server.warn("the file has changed meanwhile; ask again")
    elseif action then
      vim.lsp.util.apply_workspace_edit(action.edit, "utf-16")
    end
  end
  ---@param suggested? numpic.Suggested
  local function answered(suggested)
    if not suggested or suggested.problem then
      return server.warn(suggested and suggested.problem or "this file has no code")
    elseif #suggested.actions == 1 then
      return apply(suggested.actions[1])
    end
    local value = suggested.tellingValue
    vim.ui.select(suggested.actions, {
      prompt = "Each of these fits" .. (value and (". Choose one, or add an example for " .. value) or ""),
      format_item = function(action)
        return action.title
      end,
    }, apply)
  end
  server.ask("numpic/suggest", vim.tbl_extend("error", server.here(), { examples = examples }), answered)
end

return M
