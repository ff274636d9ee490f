-- SPDX-License-Identifier: GPL-3.0-or-later
-- Wireshark dissector for Hamnet70 link frames, as `hamnet70 ... --pcap` writes them (USER0).
-- Copy it to ~/.local/lib/wireshark/plugins/, or run: wireshark -X lua_script:hamnet70.lua FILE

local hamnet70 = Proto("hamnet70", "Hamnet70")

local DATA, MANAGEMENT, EMPTY, CONNECTIONLESS = 0, 1, 2, 4
local BEACON, CONNECTION_REQUEST, CONNECTION_PARAMETERS, CONNECTION_RESET = 0, 1, 2, 3
local DISCONNECT_REQUEST, DISCONNECT = 4, 5
local MESH, DMR, EXTENSION, IDENTIFICATION = 0xF8, 0xF9, 0xFA, 0xFD
local IPV6, IPV4, AUTOMATIC = 0x00, 0x10, 0xFF
local CHUNK, OVER = 0xFB, 0xFC
local SEALED_CHUNK, SEALED_OVER, KEY_ANSWER = 0xF8, 0xF9, 0xFD
local TAG_BYTES, NUMBERED_SEAL_BYTES = 6, 8
local EXTENSION_BLOCK, ROUTE_BLOCK, CHALLENGE_BLOCK = 0xF0, 0xF1, 0xF2
local MAX_SEGMENTED_BYTES = 65535
local OFFSET_MODULUS = 0x800000

local frame_types = {
    [DATA] = "Data", [MANAGEMENT] = "Connection Management", [EMPTY] = "Empty",
    [CONNECTIONLESS] = "Connectionless",
}
local management_types = {
    [0] = "Beacon", "Connection Request", "Connection Parameters", "Connection Reset",
    "Disconnect Request", "Disconnect",
}
local data_protocols = {
    [IPV6] = "IPv6", [IPV4] = "IPv4", [AUTOMATIC] = "IP, by its version", [EXTENSION] = "Segment",
    [CHUNK] = "Chunk of a stream", [OVER] = "Over", [SEALED_CHUNK] = "Sealed chunk of a stream",
    [SEALED_OVER] = "Sealed Over", [KEY_ANSWER] = "Answer with the key",
}
local unsealed = { [SEALED_CHUNK] = CHUNK, [SEALED_OVER] = OVER }
local connectionless_protocols = {
    [MESH] = "Mesh packet", [DMR] = "DMR datagram", [EXTENSION] = "Link report",
    [IDENTIFICATION] = "Identification",
}
local connectionless_kinds = { [MESH] = "mesh", [DMR] = "dmr", [EXTENSION] = "report" }
local MESH_BROADCAST, MESH_ACK, MESH_MULTICAST = 0, 1, 4
local mesh_types = {
    [0] = "broadcast", "ack", "unicast", "unicast ack requested", "multicast",
    [6] = "blind unicast", [7] = "blind unicast ack requested",
}
local mesh_channels = { [0x0AD6] = "public", [0x26C7] = "emergency" }
local block_types = {
    [0x00] = "IPv6 address", [0x01] = "IPv6 gateway", [0x02] = "IPv6 DNS server",
    [0x08] = "IPv4 address", [0x09] = "IPv4 gateway", [0x0A] = "IPv4 DNS server",
    [EXTENSION_BLOCK] = "Extensions", [ROUTE_BLOCK] = "Route", [CHALLENGE_BLOCK] = "Key challenge",
}
local address_lengths = { [0] = "16 bits", "32 bits", "48 bits", "64 bits" }

local f = {
    type = ProtoField.uint8("hamnet70.type", "Type", base.DEC, frame_types, 0xE0),
    tx_request = ProtoField.bool("hamnet70.tx_request", "TX request", 8, nil, 0x10),
    src_length = ProtoField.uint8("hamnet70.src_length", "Source length", base.DEC,
                                  address_lengths, 0x0C),
    dst_length = ProtoField.uint8("hamnet70.dst_length", "Destination length", base.DEC,
                                  address_lengths, 0x03),
    tx_seq = ProtoField.uint8("hamnet70.tx_seq", "TX sequence number", base.DEC, nil, 0xF0),
    rx_seq = ProtoField.uint8("hamnet70.rx_seq", "RX sequence number", base.DEC, nil, 0x0F),
    kind = ProtoField.string("hamnet70.kind", "Kind"),
    repeated = ProtoField.bool("hamnet70.repeat", "Its data has been on the air before"),
    src = ProtoField.string("hamnet70.src", "Source"),
    dst = ProtoField.string("hamnet70.dst", "Destination"),
    addr = ProtoField.string("hamnet70.addr", "Source or destination"),
    management = ProtoField.uint8("hamnet70.management", "Management type", base.DEC,
                                  management_types),
    block = ProtoField.uint8("hamnet70.config.type", "Configuration", base.HEX, block_types),
    block_ipv4 = ProtoField.ipv4("hamnet70.config.ipv4", "Address"),
    block_ipv6 = ProtoField.ipv6("hamnet70.config.ipv6", "Address"),
    block_data = ProtoField.bytes("hamnet70.config.data", "Data"),
    ipv4_prefix = ProtoField.uint8("hamnet70.config.ipv4_prefix", "IPv4 prefix length"),
    ipv6_prefix = ProtoField.uint8("hamnet70.config.ipv6_prefix", "IPv6 prefix length"),
    version = ProtoField.uint8("hamnet70.extension_version", "Extension version"),
    protocol = ProtoField.uint8("hamnet70.protocol", "Protocol", base.HEX, data_protocols),
    connectionless = ProtoField.uint8("hamnet70.connectionless", "Protocol", base.HEX,
                                      connectionless_protocols),
    first = ProtoField.bool("hamnet70.segment.first", "First segment", 8, nil, 0x80),
    last = ProtoField.bool("hamnet70.segment.last", "Last segment", 8, nil, 0x40),
    wants_report = ProtoField.bool("hamnet70.report.wanted", "Wants a report", 8, nil, 0x01),
    short_bursts = ProtoField.bool("hamnet70.report.short_bursts", "Short bursts", 8, nil, 0x02),
    heard_at = ProtoField.float("hamnet70.report.esn0_db", "Hears its peer at Es/N0 (dB)"),
    selective_repeat = ProtoField.bool("hamnet70.config.selective_repeat", "Selective repeat", 8,
                                       nil, 0x01),
    offers_ladder = ProtoField.bool("hamnet70.config.ladder", "Ladder of MODCODs", 8, nil, 0x02),
    power_control = ProtoField.bool("hamnet70.config.power_control", "Power control", 8, nil, 0x04),
    connection = ProtoField.uint8("hamnet70.connection", "Connection"),
    deaf_time = ProtoField.uint16("hamnet70.deaf_time_ms", "Deaf after its burst (ms)"),
    beacons_since = ProtoField.uint8("hamnet70.config.beacons", "Beacons since the request"),
    voice = ProtoField.bool("hamnet70.chunk.voice", "Voice stream", 24, nil, 0x800000),
    offset = ProtoField.uint24("hamnet70.chunk.offset", "Offset", base.DEC, nil, 0x7FFFFF),
    continued = ProtoField.uint32("hamnet70.chunk.continued", "Bytes of an earlier packet"),
    packet_bytes = ProtoField.uint32("hamnet70.chunk.packet_bytes", "Packet's length"),
    ladder = ProtoField.bool("hamnet70.over.ladder", "Takes the ladder", 8, nil, 0x02),
    over_short = ProtoField.bool("hamnet70.over.short_bursts", "Short bursts", 8, nil, 0x04),
    backlog = ProtoField.bool("hamnet70.over.backlog", "Wants another turn", 8, nil, 0x08),
    turn = ProtoField.uint8("hamnet70.over.turn", "Turn"),
    echo = ProtoField.uint8("hamnet70.over.echo", "Last turn heard"),
    unanswered = ProtoField.uint8("hamnet70.over.unanswered", "Turns unanswered", base.DEC, nil,
                                  0xF0),
    copies = ProtoField.uint8("hamnet70.over.copies", "Copies"),
    copies_wanted = ProtoField.uint8("hamnet70.over.copies_wanted", "Copies wanted"),
    to_follow = ProtoField.uint16("hamnet70.over.symbols_to_follow", "Symbols to follow"),
    complete_to = ProtoField.uint24("hamnet70.over.complete_to", "Complete to", base.DEC, nil,
                                    0x7FFFFF),
    missing = ProtoField.uint32("hamnet70.over.missing", "Bytes missing"),
    present = ProtoField.uint32("hamnet70.over.present", "Bytes present"),
    backoff = ProtoField.uint8("hamnet70.over.backoff_db", "Below full power (dB)"),
    short_address = ProtoField.uint16("hamnet70.config.short_address", "Short address", base.HEX),
    slot_delay = ProtoField.uint32("hamnet70.over.slot_delay", "Answer later by (symbols)"),
    slot_length = ProtoField.uint16("hamnet70.over.slot_length", "Answer for up to (symbols)"),
    identification = ProtoField.string("hamnet70.identification", "Callsign"),
    mesh_type = ProtoField.uint8("hamnet70.mesh.type", "Type", base.DEC, mesh_types, 0x38),
    mesh_hops = ProtoField.uint8("hamnet70.mesh.hops", "Repeaters crossed"),
    mesh_hops_left = ProtoField.uint8("hamnet70.mesh.hops_left", "Flood hops left"),
    mesh_callsign = ProtoField.string("hamnet70.mesh.callsign", "Sender's callsign"),
    mesh_source = ProtoField.string("hamnet70.mesh.source", "Source node"),
    mesh_destination = ProtoField.string("hamnet70.mesh.destination", "Destination node"),
    mesh_channel = ProtoField.string("hamnet70.mesh.channel", "Channel"),
    mesh_encrypted = ProtoField.bool("hamnet70.mesh.encrypted", "Encrypted", 8, nil, 0x80),
    mesh_text = ProtoField.string("hamnet70.mesh.text", "Text", base.UNICODE),
    dmr_burst = ProtoField.string("hamnet70.dmr.burst", "Burst"),
    dmr_source = ProtoField.uint24("hamnet70.dmr.source", "Source"),
    dmr_destination = ProtoField.uint24("hamnet70.dmr.destination", "Talkgroup or user"),
    dmr_repeater = ProtoField.uint32("hamnet70.dmr.repeater_id", "Repeater"),
    dmr_slot = ProtoField.uint8("hamnet70.dmr.slot", "Time slot"),
    dmr_private = ProtoField.bool("hamnet70.dmr.private", "Private call", 8, nil, 0x40),
    dmr_stream = ProtoField.uint32("hamnet70.dmr.stream_id", "Stream"),
    seal = ProtoField.bytes("hamnet70.seal", "Seal"),
    crc = ProtoField.uint16("hamnet70.crc", "CRC", base.HEX),
    crc_good = ProtoField.bool("hamnet70.crc_good", "CRC is good"),
    modcod = ProtoField.string("hamnet70.modcod", "MODCOD"),
    esn0 = ProtoField.float("hamnet70.esn0_db", "Es/N0 (dB)"),
    cfo = ProtoField.float("hamnet70.cfo_hz", "Carrier offset (Hz)"),
    level = ProtoField.float("hamnet70.level_dbfs", "Level (dBFS)"),
}
hamnet70.fields = f

local too_short = ProtoExpert.new("hamnet70.too_short", "The frame ends too early",
                                  expert.group.MALFORMED, expert.severity.ERROR)
local bad_crc = ProtoExpert.new("hamnet70.bad_crc", "Bad CRC", expert.group.CHECKSUM,
                                expert.severity.ERROR)
local bad_payload = ProtoExpert.new("hamnet70.bad_payload", "Malformed mesh packet or DMR datagram",
                                    expert.group.MALFORMED, expert.severity.WARN)
hamnet70.experts = { too_short, bad_crc, bad_payload }

local comment_field = Field.new("frame.comment")
local ip_dissector = Dissector.get("ip") -- it passes version 6 on
local data_dissector = Dissector.get("data")

local function raw(range) return range:bytes():raw() end

-- liquid-dsp's CRC-16: reflected 0x8005, in a register that starts as 32 ones.
local function crc16(bytes)
    local low, high = 0xFFFF, 0xFFFF
    for i = 0, bytes:len() - 1 do
        low = bit.bxor(low, bytes:get_index(i))
        for _ = 1, 8 do
            local odd = low % 2 == 1
            low = math.floor(low / 2) + high % 2 * 0x8000
            high = math.floor(high / 2)
            if odd then low = bit.bxor(low, 0xA001) end
        end
    end
    return 0xFFFF - low
end

-- A HAM-64 address as the program prints it: a callsign, "*" for broadcast, or "#" and the chunks.
local function address_text(range)
    local alphabet = "_ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^"
    local callsign, chunks = "", {}
    for at = 0, range:len() - 2, 2 do
        local chunk = range:range(at, 2):uint()
        chunks[#chunks + 1] = string.format("%04X", chunk)
        for _, weight in ipairs({ 1600, 40, 1 }) do
            local digit = math.floor(chunk / weight) % 40 + 1
            callsign = callsign .. (chunk < 0xFA00 and alphabet:sub(digit, digit) or "?")
        end
    end
    while #chunks > 1 and chunks[#chunks] == "0000" do chunks[#chunks] = nil end
    local notation = table.concat(chunks, "-")
    return callsign:match("^([^_?]+)_*$") or (notation == "FFFF" and "*" or "#" .. notation)
end

local function dissect_signal(tree)
    local comment = comment_field()
    local modcod, esn0, cfo, level = tostring(comment and comment.value or ""):match(
        "^([^%s,]+), Es/N0 (%S+) dB, offset (%S+) Hz, (%S+) dBFS")
    if not (tonumber(esn0 or "") and tonumber(cfo) and tonumber(level)) then return end
    tree:add(f.modcod, modcod):set_generated()
    tree:add(f.esn0, tonumber(esn0)):set_generated()
    tree:add(f.cfo, tonumber(cfo)):set_generated()
    tree:add(f.level, tonumber(level)):set_generated()
end

local function add_esn0(tree, steps)
    if steps:uint() ~= 0xFF then tree:add(f.heard_at, steps, steps:uint() / 4 - 10) end
end

-- Callsigns by digipeater and short address, and each frame's two ends as they were known then.
local short_addresses, frame_ends = {}, {}

local function dissect_offer(offer, item, header)
    if offer:len() >= 7 and offer:range(0, 1):bitfield(3) == 1 then
        item:add(f.short_address, offer:range(5, 2))
        short_addresses[header.src .. address_text(offer:range(5, 2))] = header.dst
    end
    item:add(f.selective_repeat, offer:range(0, 1))
    item:add(f.offers_ladder, offer:range(0, 1))
    item:add(f.power_control, offer:range(0, 1))
    item:add(f.connection, offer:range(1, 1))
    add_esn0(item, offer:range(2, 1))
    item:add(f.deaf_time, offer:range(3, 1), 4 * offer:range(3, 1):uint())
    item:add(f.beacons_since, offer:range(4, 1))
end

local function dissect_block(kind, value, item, header)
    if kind <= 0x02 and value:len() == 16 then
        item:add(f.block_ipv6, value)
        item:append_text(", " .. tostring(value:ipv6()))
    elseif kind >= 0x08 and kind <= 0x0A and value:len() == 4 then
        item:add(f.block_ipv4, value)
        item:append_text(", " .. tostring(value:ipv4()))
    elseif kind == ROUTE_BLOCK and (value:len() == 5 or value:len() == 17) then
        local is_ipv4 = value:len() == 5
        item:add(is_ipv4 and f.ipv4_prefix or f.ipv6_prefix, value:range(0, 1))
        item:add(is_ipv4 and f.block_ipv4 or f.block_ipv6, value:range(1))
    elseif kind == EXTENSION_BLOCK and value:len() >= 3 then
        item:add(f.version, value:range(0, 1))
        item:add(f.ipv4_prefix, value:range(1, 1))
        item:add(f.ipv6_prefix, value:range(2, 1))
        if value:len() >= 8 then dissect_offer(value:range(3), item, header) end
    else
        item:add(f.block_data, value)
    end
end

local function dissect_management(payload, pinfo, tree, _, header)
    local kind = payload:range(0, 1):uint()
    tree:add(f.management, payload:range(0, 1))
    pinfo.cols.info:set(management_types[kind] or "Unknown management type")
    local at = 1
    while kind == CONNECTION_PARAMETERS and at < payload:len() do
        local length = at + 2 <= payload:len() and payload:range(at + 1, 1):uint()
        if not length or at + 2 + length > payload:len() then
            tree:add_proto_expert_info(too_short)
            return
        end
        local item = tree:add(f.block, payload:range(at, 1))
        item:set_len(2 + length)
        if length > 0 then
            dissect_block(payload:range(at, 1):uint(), payload:range(at + 2, length), item, header)
        end
        at = at + 2 + length
    end
end

local function hand_on(dissector, payload, from, pinfo, root)
    -- Wireshark shows a fault in the payload itself, and then raises an error as well.
    if payload:len() > from then
        pcall(dissector.call, dissector, payload:range(from):tvb(), pinfo, root)
    end
end

-- Packets being put together, by link, and the finished ones, by the frame that ends them.
local partial_packets, whole_packets = {}, {}
-- Likewise for streams, where each start of a packet waits under the offset that continues it.
local streams = {}
-- What is known of each direction of a connection, and what that made of each frame.
local flows, readings = {}, {}
-- The frame in which a station first sent a mesh packet, by its callsign and the packet's MIC.
local mesh_packets = {}

function hamnet70.init()
    partial_packets, whole_packets, streams = {}, {}, {}
    flows, readings, mesh_packets = {}, {}, {}
    short_addresses, frame_ends = {}, {}
end

-- Go-Back-N repeats frames, so a piece counts only if it has the next sequence number.
local function collect_segment(header, flags, piece, number)
    local link = header.src .. ">" .. header.dst
    local packet = partial_packets[link]
    if flags:bitfield(0) == 1 then
        packet = { bytes = "", next_seq = header.tx_seq }
    end
    if not packet or packet.next_seq ~= header.tx_seq or #packet.bytes > MAX_SEGMENTED_BYTES then
        return
    end
    packet.bytes = packet.bytes .. piece
    packet.next_seq = (header.tx_seq + 1) % 16
    partial_packets[link] = packet
    if flags:bitfield(1) == 1 then
        whole_packets[number], partial_packets[link] = packet.bytes, nil
    end
end

-- The number at a place in a string, and the place after it. Nothing if the string ends first.
local function read_varint(text, at)
    local value = 0
    for place = 0, 2 do
        local byte = text:byte(at + place + 1)
        if not byte then return nil end
        value = value + byte % 0x80 * 0x80 ^ place
        if byte < 0x80 or place == 2 then return math.floor(value), at + place + 1 end
    end
end

-- Joins the part of a packet that lies between two offsets to its neighbours, which may come in
-- any order. Gives the packet when it is whole.
local function collect_part(stream, from, text, begins_packet)
    local head = begins_packet and "" or stream.heads[from]
    if not head then
        stream.tails[from] = text
        return nil
    end
    if not begins_packet then stream.heads[from] = nil end
    while true do
        head, from = head .. text, (from + #text) % OFFSET_MODULUS
        local size, start = read_varint(head, 0)
        if size and #head >= start + size then return head:sub(start + 1, start + size) end
        text, stream.tails[from] = stream.tails[from], nil
        if not text or #head > MAX_SEGMENTED_BYTES then
            stream.heads[from] = head
            return nil
        end
    end
end

-- A packet in a stream. That of a call may follow a byte that names its flow, or be compressed.
local function dissect_item(item, pinfo, root)
    local kind = item:range(0, 1):bitfield(0, 4)
    if kind < 8 then return hand_on(ip_dissector, item, kind == 1 and 1 or 0, pinfo, root) end
    pinfo.cols.info:set("UDP with a compressed header")
    hand_on(data_dissector, item, 0, pinfo, root)
end

local function dissect_chunk(payload, pinfo, tree, root, header)
    local text = raw(payload)
    local continued, data_at = read_varint(text, 4)
    if not continued or data_at + continued > #text then
        return tree:add_proto_expert_info(too_short)
    end
    local place = payload:range(1, 3)
    tree:add(f.voice, place)
    tree:add(f.offset, place)
    tree:add(f.continued, payload:range(4, data_at - 4), continued)
    pinfo.cols.info:set("Segment of an IP packet")

    local name = table.concat({ header.src, header.dst, header.id, place:bitfield(0) }, " ")
    streams[name] = streams[name] or { heads = {}, tails = {} }
    local function add_part(from, to, begins_packet)
        local key = pinfo.number .. (begins_packet and " end" or " start")
        if not pinfo.visited then
            whole_packets[key] = collect_part(streams[name],
                (place:uint() + from - data_at) % OFFSET_MODULUS, text:sub(from + 1, to),
                begins_packet)
        end
        if whole_packets[key] and #whole_packets[key] > 0 then
            dissect_item(ByteArray.new(whole_packets[key], true):tvb("Whole IP packet"), pinfo, root)
        end
    end

    local at = data_at + continued
    if continued > 0 then add_part(data_at, at, false) end
    while at < #text do
        local size, start = read_varint(text, at)
        if size then tree:add(f.packet_bytes, payload:range(at, start - at), size) end
        if not size or start + size > #text then return add_part(at, #text, true) end
        if size > 0 then dissect_item(payload:range(start, size), pinfo, root) end
        at = start + size
    end
end

-- Gives the place after the receipt, or nothing if the payload ends first.
local function dissect_receipt(payload, at, tree, title)
    if not at or at + 3 > payload:len() then return nil end
    local text, start = raw(payload), payload:range(at, 3)
    local item = tree:add(start, title)
    item:add(f.complete_to, start)
    if start:bitfield(0) == 0 then return at + 3 end
    if at + 4 > #text then return nil end
    local runs = text:byte(at + 4) % 0x80
    at = at + 4
    for index = 1, 2 * runs do
        local bytes, after = read_varint(text, at)
        if not bytes then return nil end
        item:add(index % 2 == 1 and f.missing or f.present, payload:range(at, after - at), bytes)
        at = after
    end
    return at
end

local function dissect_over(payload, pinfo, tree, root, header)
    if payload:len() < 10 then return tree:add_proto_expert_info(too_short) end
    local flags, counts = payload:range(1, 1), payload:range(5, 1)
    for _, field in ipairs({ f.ladder, f.over_short, f.backlog }) do tree:add(field, flags) end
    tree:add(f.turn, payload:range(2, 1))
    if flags:bitfield(7) == 1 then tree:add(f.echo, payload:range(3, 1)) end
    add_esn0(tree, payload:range(4, 1))
    tree:add(f.unanswered, counts)
    tree:add(f.copies, counts, counts:bitfield(4, 2) + 1)
    tree:add(f.copies_wanted, counts, counts:bitfield(6, 2) + 1)
    tree:add(f.to_follow, payload:range(6, 1), 32 * payload:range(6, 1):uint())
    pinfo.cols.info:set("End of turn " .. payload:range(2, 1):uint())

    local at = dissect_receipt(payload, 7, tree, "Receipt")
    if flags:bitfield(3) == 1 then at = dissect_receipt(payload, at, tree, "Receipt for voice") end
    local deaf_bytes, backoff_bytes = flags:bitfield(2), flags:bitfield(1)
    if not at or at + deaf_bytes + backoff_bytes > payload:len() then
        return tree:add_proto_expert_info(too_short)
    end
    if deaf_bytes > 0 then
        tree:add(f.deaf_time, payload:range(at, 1), 4 * payload:range(at, 1):uint())
    end
    if backoff_bytes > 0 then
        local backoff = payload:range(at + deaf_bytes, 1)
        tree:add(f.backoff, backoff)
        pinfo.cols.info:append(string.format(", power %d dB", -backoff:uint()))
    end
    at = at + deaf_bytes + backoff_bytes
    if flags:bitfield(0) == 0 or at >= payload:len() then return end
    local more_flags = payload:range(at, 1)
    at = at + 1
    if more_flags:bitfield(6) == 1 then
        if at + 3 > payload:len() then return tree:add_proto_expert_info(too_short) end
        tree:add(f.slot_delay, payload:range(at, 2), 16 * payload:range(at, 2):uint())
        tree:add(f.slot_length, payload:range(at + 2, 1), 16 * payload:range(at + 2, 1):uint())
        at = at + 3
    end
    if more_flags:bitfield(5) == 1 and at < payload:len() then
        header.carries_chunk = true
        dissect_chunk(payload:range(at), pinfo, tree, root, header)
    end
end

local function dissect_data(payload, pinfo, tree, root, header)
    local protocol = payload:range(0, 1):uint()
    tree:add(f.protocol, payload:range(0, 1))
    protocol = unsealed[protocol] or protocol
    if protocol == KEY_ANSWER then pinfo.cols.info:set(data_protocols[protocol]) end
    if protocol == CHUNK or protocol == OVER then
        local dissect = protocol == CHUNK and dissect_chunk or dissect_over
        return dissect(payload, pinfo, tree, root, header)
    elseif protocol == IPV4 or protocol == IPV6 or protocol == AUTOMATIC then
        return hand_on(ip_dissector, payload, 1, pinfo, root)
    elseif protocol ~= EXTENSION or payload:len() < 3 then
        return hand_on(data_dissector, payload, 1, pinfo, root)
    end
    local flags = payload:range(1, 1)
    tree:add(f.first, flags)
    tree:add(f.last, flags)
    pinfo.cols.info:set("Segment of an IP packet")
    if not pinfo.visited then
        collect_segment(header, flags, raw(payload:range(2)), pinfo.number)
    end
    local whole = whole_packets[pinfo.number]
    if whole then
        hand_on(ip_dissector, ByteArray.new(whole, true):tvb("Whole IP packet"), 0, pinfo, root)
    else
        hand_on(data_dissector, payload, 2, pinfo, root)
    end
end

-- The digits that the base58 of all keys with this hint starts with, as mesh programs name a node.
local function node_text(range)
    local alphabet = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
    local function first_digits(filler)
        local number, digits = { raw(range):byte(1, 3) }, ""
        for _ = 1, 44 do
            local rest = 0
            for i = 1, 32 do
                local value = 256 * rest + (number[i] or filler)
                number[i], rest = math.floor(value / 58), value % 58
            end
            digits = alphabet:sub(rest + 1, rest + 1) .. digits
        end
        return digits:sub(1, 4)
    end
    local lowest, highest = first_digits(0), first_digits(255)
    for i = 1, 4 do
        if lowest:byte(i) ~= highest:byte(i) then return lowest:sub(1, i - 1) .. "*" end
    end
    return lowest
end

-- Reads UMSH's options and their end marker. Gives the first value of each, by number.
local function read_mesh_options(take, is_empty)
    local function extended(nibble)
        assert(nibble < 15)
        if nibble < 13 then return nibble end
        return nibble == 13 and 13 + take(1):uint() or 269 + take(2):uint()
    end
    local options, number = {}, 0
    while not is_empty() do
        local nibbles = take(1)
        if nibbles:uint() == 0xFF then break end
        number = number + extended(nibbles:bitfield(0, 4))
        local length = extended(nibbles:bitfield(4, 4))
        local option = { length = length, value = length > 0 and take(length) }
        options[number] = options[number] or option
    end
    return options
end

-- The fields of a mesh packet that need no key. Raises an error if it is malformed.
local function read_mesh(bytes)
    local at, finish = 0, bytes:len()
    local function is_empty() return at >= finish end
    local function take(count)
        assert(at + count <= finish)
        at = at + count
        return bytes:range(at - count, count)
    end
    local packet = { control = take(1) }
    local kind = packet.control:bitfield(2, 3)
    assert(packet.control:bitfield(0, 2) == 3 and mesh_types[kind])
    local is_secured, is_on_channel = kind > MESH_ACK, kind >= MESH_MULTICAST
    local function take_addresses()
        packet.destination = is_secured and kind ~= MESH_MULTICAST and take(3)
        packet.source = kind ~= MESH_ACK and take(packet.control:bitfield(5) == 1 and 32 or 3)
    end

    packet.flood = packet.control:bitfield(7) == 1 and take(1)
    if is_on_channel then packet.channel = take(2) else take_addresses() end
    if is_secured then
        packet.security = take(1)
        take(4 + 2 * packet.security:bitfield(3)) -- the counter, and perhaps a salt
        finish = finish - 4 * (packet.security:bitfield(1, 2) + 1)
        packet.mic = raw(bytes):sub(finish + 1)
    elseif kind == MESH_ACK then
        finish = finish - 8
    end
    assert(at <= finish)
    local options = read_mesh_options(take, is_empty)
    local trace_route, callsign = options[2], options[4]
    assert(not callsign or callsign.length >= 2 and callsign.length <= 8)
    packet.callsign = callsign and callsign.value
    packet.hops = trace_route and math.floor(trace_route.length / 2)
        or packet.flood and packet.flood:bitfield(4, 4) or 0

    packet.encrypted = is_secured and packet.security:bitfield(0) == 1
    if packet.encrypted then return packet end
    if is_on_channel then take_addresses() end
    local TEXT = 3
    packet.is_beacon = kind == MESH_BROADCAST and is_empty()
    if is_empty() or take(1):uint() ~= TEXT then return packet end
    -- The text in UMSH's own examples has no options and no end marker.
    local lacks_options = not raw(bytes):sub(at + 1, finish):find("\255", 1, true)
    if lacks_options or pcall(read_mesh_options, take, is_empty) then
        packet.text = not is_empty() and take(finish - at)
    end
    return packet
end

-- These give the summary, or nothing if the bytes make no sense.

local function dissect_mesh(bytes, tree, header, number)
    local is_sound, packet = pcall(read_mesh, bytes)
    if not is_sound then return nil end
    if packet.mic then
        local key = header.src .. " " .. packet.mic
        mesh_packets[key] = mesh_packets[key] or number
        readings[number].repeated = mesh_packets[key] < number
    end
    local item = tree:add(bytes, "Mesh packet")
    item:add(f.mesh_type, packet.control)
    local summary = "Mesh " .. mesh_types[packet.control:bitfield(2, 3)]
    local function add(field, range, to_text, form)
        if not range then return end
        local text = to_text(range)
        item:add(field, range, text)
        summary = summary .. form:format(text)
    end
    add(f.mesh_callsign, packet.callsign, address_text, " from %s")
    add(f.mesh_source, packet.source, node_text, packet.callsign and " (%s)" or " from %s")
    add(f.mesh_destination, packet.destination, node_text, " to %s")
    add(f.mesh_channel, packet.channel, function(id)
        return mesh_channels[id:uint()] or string.format("%04x", id:uint())
    end, " on channel %s")
    item:add(f.mesh_hops, packet.hops):set_generated()
    summary = summary .. string.format(packet.hops == 1 and ", %d hop" or ", %d hops", packet.hops)
    add(f.mesh_hops_left, packet.flood, function(hops) return hops:bitfield(0, 4) end, ", %d left")
    if packet.security then item:add(f.mesh_encrypted, packet.security) end
    add(f.mesh_text, packet.text, function(text)
        return (text:string(ENC_UTF_8):gsub("[\1-\31\127]", " "))
    end, ': "%s"')
    return summary .. (packet.encrypted and ": encrypted" or packet.is_beacon and ": beacon" or "")
end

local function dissect_dmr(bytes, tree)
    if (bytes:len() ~= 53 and bytes:len() ~= 55) or not raw(bytes):match("^DMRD") then return end
    local source, destination, flags = bytes:range(5, 3), bytes:range(8, 3), bytes:range(15, 1)
    local burst = ({ [0x21] = "voice header", [0x22] = "terminator" })[flags:bitfield(2, 6)]
        or flags:bitfield(2) == 0 and "voice" or "data"
    local slot = flags:bitfield(0) + 1
    local item = tree:add(bytes, "DMR datagram")
    item:add(f.dmr_source, source)
    item:add(f.dmr_destination, destination)
    item:add(f.dmr_repeater, bytes:range(11, 4))
    item:add(f.dmr_slot, flags, slot)
    item:add(f.dmr_private, flags)
    item:add(f.dmr_burst, flags, burst)
    item:add(f.dmr_stream, bytes:range(16, 4))
    return string.format("DMR %s from %d to %s %d, slot %d", burst, source:uint(),
        flags:bitfield(1) == 1 and "user" or "talkgroup", destination:uint(), slot)
end

local function dissect_report(bytes, tree)
    if bytes:len() < 3 then return nil end
    tree:add(f.version, bytes:range(0, 1))
    tree:add(f.wants_report, bytes:range(1, 1))
    tree:add(f.short_bursts, bytes:range(1, 1))
    add_esn0(tree, bytes:range(2, 1))
    return "Link report"
end

-- The protocol number is one for experiments, so a frame that merely has it may be someone's data.
local function identifies(text, header)
    return #text <= 32 and text:match("^[ -~]+$") and text:upper():find(header.src, 1, true)
end

local function dissect_identification(bytes, tree, header)
    local callsign = raw(bytes)
    if not identifies(callsign, header) then return nil end
    tree:add(f.identification, bytes, callsign)
    return "Identification: " .. callsign
end

local connectionless_dissectors = {
    [MESH] = dissect_mesh, [DMR] = dissect_dmr, [EXTENSION] = dissect_report,
    [IDENTIFICATION] = dissect_identification,
}

local function dissect_connectionless(payload, pinfo, tree, root, header)
    local protocol = payload:range(0, 1):uint()
    tree:add(f.connectionless, payload:range(0, 1))
    local dissect = connectionless_dissectors[protocol]
    local summary = dissect and payload:len() > 1
        and dissect(payload:range(1), tree, header, pinfo.number)
    pinfo.cols.info:set(summary or connectionless_protocols[protocol] or "Connectionless")
    if summary then return end
    if protocol == MESH or protocol == DMR then tree:add_proto_expert_info(bad_payload) end
    hand_on(data_dissector, payload, 1, pinfo, root)
end

local payload_dissectors = {
    [DATA] = dissect_data, [MANAGEMENT] = dissect_management,
    [CONNECTIONLESS] = dissect_connectionless,
}

-- As `decode --kind` names it.
local function kind_of(header, payload)
    local first = payload:byte(1)
    if header.type == EMPTY then return "poll" end
    if header.type == MANAGEMENT and management_types[first] then
        return first == BEACON and "beacon" or "connection"
    end
    if header.type == DATA and first == KEY_ANSWER then return "connection" end
    if header.type == DATA and first then return first == OVER and "turn" or "data" end
    if header.type ~= CONNECTIONLESS then return "other" end
    if first == IDENTIFICATION and identifies(payload:sub(2), header) then return "id" end
    return connectionless_kinds[first] or "other"
end

-- A sender fills its stream in order, so this holds even if the first copy was not heard.
local function repeats_chunk(flow, payload)
    local continued, data_at = read_varint(payload, 4)
    if not continued then return false end
    local high, middle, low = payload:byte(2, 4)
    local lane, offset = high >= 0x80, high % 0x80 * 0x10000 + middle * 0x100 + low
    local furthest, half = flow.sent_to[lane] or offset, OFFSET_MODULUS / 2
    local start = furthest + (offset - furthest + half) % OFFSET_MODULUS - half
    flow.sent_to[lane] = math.max(furthest, start + #payload - data_at)
    return start < furthest
end

-- What a frame means in its connection: whether the byte of sequence numbers is the id of one with
-- selective repeat, and whether its data is a repeat.
local function follow_connection(header, payload)
    local way, back, first = header.src .. ">" .. header.dst, header.dst .. ">" .. header.src,
        payload:byte(1)
    local function begin(id, numbered)
        flows[way] = { id = id, sent_to = {}, numbered = numbered and {} }
        flows[back] = { id = id, sent_to = {}, numbered = numbered and {} }
    end
    local known = flows[way] or {}
    if header.type == MANAGEMENT then
        if first == CONNECTION_PARAMETERS then begin() end
        return { has_id = (first == DISCONNECT or first == DISCONNECT_REQUEST)
                     and known.id == header.id }
    elseif header.type == EMPTY then
        -- With Go-Back-N its TX sequence number is 0, which tells even before any data has come.
        return { has_id = known.id == header.id or (not known.numbered and header.tx_seq ~= 0) }
    elseif header.type ~= DATA or not first then
        return {}
    elseif first == CHUNK or first == OVER or first == KEY_ANSWER then
        if known.id ~= header.id then begin(header.id) end
        return { has_id = true, repeated = first == CHUNK and repeats_chunk(flows[way], payload) }
    end
    if not known.numbered then begin(nil, true) end
    local numbered = flows[way].numbered
    if numbered[header.tx_seq] == payload then return { repeated = true } end
    -- The window is one short of the modulus, so the next number is free again.
    numbered[header.tx_seq], numbered[(header.tx_seq + 1) % 16] = payload, nil
    return {}
end

-- Shows the header's second byte by what it means in this frame, and gives that for the summary.
local function dissect_sequence(byte, tree, header, reading, first)
    local tx, rx = tree:add(f.tx_seq, byte), tree:add(f.rx_seq, byte)
    if reading.has_id then
        tx:set_hidden()
        rx:set_hidden()
        tree:add(f.connection, byte)
        return " conn " .. header.id
    end
    local is_unused = header.type == CONNECTIONLESS or header.type == MANAGEMENT
        and (first == BEACON or first == CONNECTION_REQUEST or first == CONNECTION_RESET)
    return is_unused and header.id == 0 and ""
        or string.format(" tx %d rx %d", header.tx_seq, header.rx_seq)
end

-- Nothing if the frame is too short for its header and CRC.
local function dissect_header(tvb, tree, number)
    if tvb:len() < 2 then return nil end
    local first, second = tvb(0, 1), tvb(1, 1)
    for _, field in ipairs({ f.type, f.tx_request, f.src_length, f.dst_length }) do
        tree:add(field, first)
    end
    local src_bytes, dst_bytes = 2 * first:bitfield(4, 2) + 2, 2 * first:bitfield(6, 2) + 2
    if tvb:len() < 2 + src_bytes + dst_bytes + 2 then return nil end

    local header = {
        type = first:bitfield(0, 3), tx_request = first:bitfield(3) == 1,
        tx_seq = second:bitfield(0, 4), rx_seq = second:bitfield(4, 4),
        id = second:uint(), -- of the connection, if that has selective repeat
        bytes = 2 + src_bytes + dst_bytes,
    }
    local ranges = { src = tvb(2, src_bytes), dst = tvb(2 + src_bytes, dst_bytes) }
    local src, dst = address_text(ranges.src), address_text(ranges.dst)
    frame_ends[number] = frame_ends[number]
        or { src = short_addresses[dst .. src] or src, dst = short_addresses[src .. dst] or dst }
    for _, side in ipairs({ "src", "dst" }) do
        header[side] = frame_ends[number][side]
        tree:add(f[side], ranges[side], header[side])
        tree:add(f.addr, ranges[side], header[side]):set_hidden()
    end
    return header
end

-- The payload as it was before it was sealed, and the length of the seal.
local function lift_seal(header, payload)
    local first, bytes = payload:byte(1), 0
    if header.type == DATA and unsealed[first] and #payload > NUMBERED_SEAL_BYTES then
        bytes = first == SEALED_CHUNK and TAG_BYTES or NUMBERED_SEAL_BYTES
        payload = string.char(unsealed[first]) .. payload:sub(2)
    elseif header.type == EMPTY and #payload == NUMBERED_SEAL_BYTES or header.type == MANAGEMENT
        and #payload == 1 + NUMBERED_SEAL_BYTES and first >= CONNECTION_RESET and first <= DISCONNECT
    then
        bytes = NUMBERED_SEAL_BYTES
    end
    return payload:sub(1, #payload - bytes), bytes
end

function hamnet70.dissector(tvb, pinfo, root)
    pinfo.cols.protocol:set("Hamnet70")
    local tree = root:add(hamnet70, tvb())
    dissect_signal(tree)
    local header = dissect_header(tvb, tree, pinfo.number)
    if not header then
        pinfo.cols.info:set("Too short for its link header")
        tree:add_proto_expert_info(too_short)
        return
    end
    local type_name = frame_types[header.type] or "Reserved type"
    tree:append_text(string.format(", %s > %s, %s", header.src, header.dst, type_name))
    pinfo.cols.info:set(type_name)
    pinfo.cols.src:set(header.src)
    pinfo.cols.dst:set(header.dst)

    local payload_bytes = tvb:len() - 2 - header.bytes
    local payload, seal_bytes =
        lift_seal(header, payload_bytes > 0 and raw(tvb(header.bytes, payload_bytes)) or "")
    payload_bytes = #payload
    if seal_bytes > 0 then tree:add(f.seal, tvb(header.bytes + payload_bytes, seal_bytes)) end
    readings[pinfo.number] = readings[pinfo.number] or follow_connection(header, payload)
    local reading = readings[pinfo.number]
    local sequence = dissect_sequence(tvb(1, 1), tree, header, reading, payload:byte(1))

    local crc = tvb(tvb:len() - 2, 2)
    local good = crc:uint() == crc16(tvb(0, tvb:len() - 2):bytes())
    tree:add(f.crc, crc)
    tree:add(f.crc_good, good):set_generated()
    if not good then tree:add_proto_expert_info(bad_crc) end

    if payload_bytes > 0 and payload_dissectors[header.type] then
        payload_dissectors[header.type](tvb(header.bytes, payload_bytes), pinfo, tree, root, header)
    end
    tree:add(f.kind, header.carries_chunk and "data" or kind_of(header, payload)):set_generated()
    if reading.repeated then tree:add(f.repeated, true):set_generated() end
    -- IP takes over the address columns, so the summary has the callsigns too.
    pinfo.cols.info:prepend(string.format("[%s > %s%s%s%s] ", header.src, header.dst, sequence,
        header.tx_request and " over" or "", reading.repeated and " repeat" or ""))
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, hamnet70)
