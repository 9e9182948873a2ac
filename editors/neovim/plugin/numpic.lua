vim.api.nvim_create_user_command("NumpicEval", function(command)
  require("numpic.evaluate").run(command)
end, { nargs = "?", range = true, desc = "Evaluate an XPath expression, the selection, or what is under the cursor" })
