-- MSNIP (draft-ietf-magma-msnip-06) for Wireshark, at mcgate's code points. The one built in follows
-- an earlier draft. Copy this to the personal plugins folder, or: tshark -X lua_script:msnip.lua

local msnip = Proto("msnip06", "Multicast Source Notification of Interest Protocol")
local IGMP, ICMPV6, MRD_ADVERTISEMENT, MRD6_ADVERTISEMENT, ROUTER_ADVERTISEMENT = 2, 58, 0x30, 151, 134
local VERDICTS = { "TRANSMIT", "HOLD" }

local prefs = msnip.prefs
prefs.igmp_solicitation = Pref.uint("IGMP type of the solicitation", 0xf0)
prefs.igmp_report = Pref.uint("IGMP type of the report", 0xf1)
prefs.icmp_solicitation = Pref.uint("ICMPv6 type of the solicitation", 200)
prefs.icmp_report = Pref.uint("ICMPv6 type of the report", 201)
prefs.nd_option = Pref.uint("Neighbor Discovery type of the operation option", 253)
prefs.mrd_option = Pref.uint("MRD type of the operation option", 253)
prefs.range_option = Pref.uint("MRD type of the SSM range option", 254)

local fields = {
  type = ProtoField.uint8("msnip06.type", "Type", base.HEX),
  count = ProtoField.uint8("msnip06.count", "Records"),
  checksum = ProtoField.uint16("msnip06.checksum", "Checksum", base.HEX),
  holdtime = ProtoField.uint16("msnip06.holdtime", "Holdtime, seconds"),
  verdict = ProtoField.uint8("msnip06.verdict", "Verdict", base.DEC, VERDICTS),
  group4 = ProtoField.ipv4("msnip06.group", "Group"),
  group6 = ProtoField.ipv6("msnip06.group6", "Group"),
  interval = ProtoField.uint8("msnip06.interval", "Advertisement interval, seconds"),
  offered = ProtoField.bool("msnip06.offered", "The router offers MSNIP"),
  range = ProtoField.string("msnip06.range", "SSM range"),
}
msnip.fields = fields
local truncated = ProtoExpert.new("msnip06.truncated", "Truncated", expert.group.MALFORMED, expert.severity.ERROR)
msnip.experts = { truncated }

local function begin(bytes, info, root, name)
  info.cols.protocol = "MSNIP"
  info.cols.info = name
  local tree = root:add(msnip, bytes(), "MSNIP " .. name)
  tree:add(fields.type, bytes(0, 1))
  tree:add(fields.checksum, bytes(2, 2))
  return tree
end

local function report(bytes, info, root, size)
  local tree = begin(bytes, info, root, "Receiver Membership Report")
  tree:add(fields.count, bytes(1, 1))
  tree:add(fields.holdtime, bytes(4, 2))
  for index = 0, bytes(1, 1):uint() - 1 do
    local at = 8 + index * (4 + size)
    if at + 4 + size > bytes:len() then return tree:add_proto_expert_info(truncated) end
    local group = bytes(at + 4, size)
    local text = (VERDICTS[bytes(at, 1):uint()] or "unknown") .. " " .. tostring(size == 4 and group:ipv4() or group:ipv6())
    local record = tree:add(bytes(at, 4 + size), text)
    record:add(fields.verdict, bytes(at, 1))
    record:add(size == 4 and fields.group4 or fields.group6, group)
    info.cols.info:append(", " .. text)
  end
end

local function ranges(bytes, tree, at, last)
  while at < last do
    local length, parts = bytes(at, 1):uint(), { 0, 0, 0, 0 }
    local size = math.ceil(length / 8)
    if length > 32 or at + 1 + size > last then return tree:add_proto_expert_info(truncated) end
    for index = 1, size do parts[index] = bytes(at + index, 1):uint() end
    tree:add(fields.range, bytes(at, 1 + size), table.concat(parts, ".") .. "/" .. length)
    at = at + 1 + size
  end
end

-- RFC 4286, with the options that follow it.
local function advertisement(bytes, info, root)
  local tree, at = begin(bytes, info, root, "Multicast Router Advertisement"), 8
  tree:add(fields.interval, bytes(1, 1))
  while at + 2 <= bytes:len() do
    local kind, last = bytes(at, 1):uint(), at + 2 + bytes(at + 1, 1):uint()
    if last > bytes:len() then return tree:add_proto_expert_info(truncated) end
    if kind == prefs.mrd_option then tree:add(fields.offered, bytes(at, 2), true) end
    if kind == prefs.range_option then ranges(bytes, tree, at + 2, last) end
    at = last
  end
end

local function nd_options(bytes, root)
  local at = 16
  while at + 8 <= bytes:len() and bytes(at + 1, 1):uint() > 0 do
    if bytes(at, 1):uint() == prefs.nd_option then
      root:add(msnip, bytes(at, 8), "MSNIP Operation option"):add(fields.offered, bytes(at, 8), true)
    end
    at = at + 8 * bytes(at + 1, 1):uint()
  end
end

-- Neither protocol has a table of types, so this takes their place and hands on the rest.
local protocols = DissectorTable.get("ip.proto")
for number, name in pairs({ [IGMP] = "igmp", [ICMPV6] = "icmp" }) do
  local original = protocols:get_dissector(number)
  local front = Proto("msnip06_" .. name, "MSNIP within " .. name:upper())
  function front.dissector(bytes, info, root)
    local kind = bytes:len() >= 6 and bytes(0, 1):uint()
    if kind == prefs[name .. "_solicitation"] then
      begin(bytes, info, root, "Host Interest Solicitation"):add(fields.holdtime, bytes(4, 2))
    elseif kind == prefs[name .. "_report"] then
      report(bytes, info, root, number == IGMP and 4 or 16)
    elseif number == IGMP and kind == MRD_ADVERTISEMENT then
      advertisement(bytes, info, root)
    else
      original:call(bytes, info, root)
      if number == ICMPV6 and kind == MRD6_ADVERTISEMENT then advertisement(bytes, info, root) end
      if number == ICMPV6 and kind == ROUTER_ADVERTISEMENT then nd_options(bytes, root) end
    end
  end
  protocols:add(number, front)
end
