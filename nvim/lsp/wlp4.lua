local server = require('wlp4.server')

local function lens(module, action)
  return function(_, context)
    server.update_lenses(context.bufnr) -- Neovim 0.11 hides a lens that it has run.
    require(module)[action]('', false, context.bufnr)
  end
end

---@type vim.lsp.Config
return {
  cmd = { 'wlp4-lsp' },
  filetypes = server.FILETYPES,
  root_markers = { '.git' },
  commands = {
    ['wlp4.runInEmulator'] = lens('wlp4.run', 'run'),
    ['wlp4.debugInEmulator'] = lens('wlp4.debug', 'debug'),
  },
  handlers = {
    ['wlp4/output'] = function(_, params)
      require('wlp4.run').on_output(params)
    end,
    ['wlp4/inputWanted'] = function(_, params)
      require('wlp4.run').on_input_wanted(params)
    end,
  },
  on_exit = vim.schedule_wrap(function(_, _, client_id)
    require('wlp4.run').on_server_exit(client_id)
  end),
}
