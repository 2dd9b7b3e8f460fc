---@type vim.lsp.Config
return {
  cmd = { 'wlp4-lsp' },
  filetypes = { 'wlp4', 'cs241-mips' },
  root_markers = { '.git' },
  commands = {
    ['wlp4.runInEmulator'] = function(_, context)
      vim.lsp.codelens.refresh({ bufnr = context.bufnr }) -- Neovim hides a lens that it has run.
      require('wlp4.run').run('', false, context.bufnr)
    end,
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
