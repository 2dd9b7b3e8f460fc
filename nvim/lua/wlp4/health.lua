-- :checkhealth wlp4
local health = vim.health

local M = {}

local TIMEOUT_MS = 10000

local function check_server(command)
  if type(command) ~= 'table' then
    return health.info('The server is started by a function of yours, which is not checked.')
  end
  if vim.fn.executable(command[1]) == 0 then
    return health.error(('`%s` was not found.'):format(command[1]), {
      'Install the wlp4 Python package, or say where the server is: :help wlp4-setup',
    })
  end
  local path = vim.fn.exepath(command[1])
  local asked = vim.list_extend({ path }, command, 2)
  table.insert(asked, '--version')
  local started, process = pcall(vim.system, asked, { text = true })
  local result = started and process:wait(TIMEOUT_MS) or { code = 1, stderr = tostring(process) }
  if result.code == 0 then
    health.ok(('%s (%s)'):format(vim.trim(result.stdout), path))
  else
    health.error(('`%s` failed: %s'):format(table.concat(asked, ' '), vim.trim(result.stderr)))
  end
end

local function check_debugger()
  local adapter = require('wlp4.debug').adapter_command()
  if vim.fn.executable(adapter) == 1 then
    health.ok(('The debug adapter is %s'):format(vim.fn.exepath(adapter)))
  else
    health.warn(('`%s` was not found.'):format(adapter), { 'It comes with the wlp4 package.' })
  end
  if pcall(require, 'dap') then
    health.ok('nvim-dap is installed.')
  else
    health.info('nvim-dap is not installed. Only debugging needs it: :help wlp4-debug')
  end
end

function M.check()
  health.start('wlp4')
  if vim.fn.has('nvim-0.11') == 0 then
    return health.error('Neovim 0.11 or later is needed.')
  end
  check_server(vim.lsp.config.wlp4.cmd)
  check_debugger()
  if vim.filetype.match({ filename = 'program.wlp4' }) == 'wlp4' then
    health.ok('.wlp4 files are recognised.')
  else
    health.error('.wlp4 files are not recognised.', { 'Load the plugin: :runtime plugin/wlp4.lua' })
  end
  -- is_enabled came in 0.11.2.
  if vim.lsp.is_enabled and not vim.lsp.is_enabled('wlp4') then
    health.warn('The server is not enabled.', { "Add vim.lsp.enable('wlp4') to your init.lua." })
  end
  local running = #vim.lsp.get_clients({ name = 'wlp4' })
  health.info(('Servers running: %d. Their log: %s'):format(running, vim.lsp.log.get_filename()))
end

return M
