-- Runs an OSRM profile, and lists each file that it looks for, so that the cache can notice a change in one.

local open = io.open
local list = assert(open("profile.inputs", "a"))

local function note(path)
  list:write(path, "\n")
  list:flush()
end

table.insert(package.searchers or package.loaders, 1, function(module)
  local name = module:gsub("%.", "/")
  for pattern in package.path:gmatch("[^;]+") do
    note((pattern:gsub("%?", function() return name end)))
  end
end)

local function traced(read)
  return function(path, ...)
    if type(path) == "string" then note(path) end
    return read(path, ...)
  end
end

dofile, loadfile, io.lines, io.open = traced(dofile), traced(loadfile), traced(io.lines), traced(open)

return dofile(os.getenv("SHIFTROUTE_PROFILE"))
