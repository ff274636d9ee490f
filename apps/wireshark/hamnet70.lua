-- SPDX-License-Identifier: GPL-3.0-or-later
-- Wireshark dissector for Hamnet70 link frames, as `hamnet70 ... --pcap` writes them (USER0).
-- Copy it to ~/.local/lib/wireshark/plugins/, or run: wireshark -X lua_script:hamnet70.lua FILE

local hamnet70 = Proto("hamnet70", "Hamnet70")

local DATA, MANAGEMENT, EMPTY, CONNECTIONLESS = 0, 1, 2, 4
local CONNECTION_PARAMETERS = 2
local MESH, DMR, EXTENSION = 0xF8, 0xF9, 0xFA
local IPV6, IPV4, AUTOMATIC = 0x00, 0x10, 0xFF
local CHUNK, OVER = 0xFB, 0xFC
local EXTENSION_BLOCK = 0xF0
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
    [CHUNK] = "Chunk of a stream", [OVER] = "Over",
}
local connectionless_protocols = {
    [MESH] = "Mesh packet", [DMR] = "DMR datagram", [EXTENSION] = "Link report",
}
local block_types = {
    [0x00] = "IPv6 address", [0x01] = "IPv6 gateway", [0x02] = "IPv6 DNS server",
    [0x08] = "IPv4 address", [0x09] = "IPv4 gateway", [0x0A] = "IPv4 DNS server",
    [EXTENSION_BLOCK] = "Extensions",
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
hamnet70.experts = { too_short, bad_crc }

local comment_field = Field.new("frame.comment")
local ip_dissector = Dissector.get("ip") -- it passes version 6 on
local data_dissector = Dissector.get("data")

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

local function dissect_offer(offer, item)
    item:add(f.selective_repeat, offer:range(0, 1))
    item:add(f.offers_ladder, offer:range(0, 1))
    item:add(f.connection, offer:range(1, 1))
    add_esn0(item, offer:range(2, 1))
    item:add(f.deaf_time, offer:range(3, 1), 4 * offer:range(3, 1):uint())
    item:add(f.beacons_since, offer:range(4, 1))
end

local function dissect_block(kind, value, item)
    if kind <= 0x02 and value:len() == 16 then
        item:add(f.block_ipv6, value)
        item:append_text(", " .. tostring(value:ipv6()))
    elseif kind >= 0x08 and kind <= 0x0A and value:len() == 4 then
        item:add(f.block_ipv4, value)
        item:append_text(", " .. tostring(value:ipv4()))
    elseif kind == EXTENSION_BLOCK and value:len() >= 3 then
        item:add(f.version, value:range(0, 1))
        item:add(f.ipv4_prefix, value:range(1, 1))
        item:add(f.ipv6_prefix, value:range(2, 1))
        if value:len() >= 8 then dissect_offer(value:range(3), item) end
    else
        item:add(f.block_data, value)
    end
end

local function dissect_management(payload, pinfo, tree)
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
            dissect_block(payload:range(at, 1):uint(), payload:range(at + 2, length), item)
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

function hamnet70.init()
    partial_packets, whole_packets, streams = {}, {}, {}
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

local function dissect_chunk(payload, pinfo, tree, root, header)
    local text = payload:bytes():raw()
    local continued, data_at = read_varint(text, 4)
    if not continued or data_at + continued > #text then
        return tree:add_proto_expert_info(too_short)
    end
    local place = payload:range(1, 3)
    tree:add(f.voice, place)
    tree:add(f.offset, place)
    tree:add(f.continued, payload:range(4, data_at - 4), continued)
    pinfo.cols.info:set("Segment of an IP packet")

    local name = table.concat({ header.src, header.dst, header.connection, place:bitfield(0) }, " ")
    streams[name] = streams[name] or { heads = {}, tails = {} }
    local function add_part(from, to, begins_packet)
        local key = pinfo.number .. (begins_packet and " end" or " start")
        if not pinfo.visited then
            whole_packets[key] = collect_part(streams[name],
                (place:uint() + from - data_at) % OFFSET_MODULUS, text:sub(from + 1, to),
                begins_packet)
        end
        if whole_packets[key] and #whole_packets[key] > 0 then
            hand_on(ip_dissector, ByteArray.new(whole_packets[key], true):tvb("Whole IP packet"),
                    0, pinfo, root)
        end
    end

    local at = data_at + continued
    if continued > 0 then add_part(data_at, at, false) end
    while at < #text do
        local size, start = read_varint(text, at)
        if size then tree:add(f.packet_bytes, payload:range(at, start - at), size) end
        if not size or start + size > #text then return add_part(at, #text, true) end
        if size > 0 then hand_on(ip_dissector, payload:range(start, size), 0, pinfo, root) end
        at = start + size
    end
end

-- Gives the place after the receipt, or nothing if the payload ends first.
local function dissect_receipt(payload, at, tree, title)
    if not at or at + 3 > payload:len() then return nil end
    local text, start = payload:bytes():raw(), payload:range(at, 3)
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

local function dissect_over(payload, pinfo, tree)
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
    local is_deaf = flags:bitfield(2) == 1
    if not at or (is_deaf and at >= payload:len()) then
        tree:add_proto_expert_info(too_short)
    elseif is_deaf then
        tree:add(f.deaf_time, payload:range(at, 1), 4 * payload:range(at, 1):uint())
    end
end

local function dissect_data(payload, pinfo, tree, root, header)
    local protocol = payload:range(0, 1):uint()
    tree:add(f.protocol, payload:range(0, 1))
    if protocol == CHUNK or protocol == OVER then
        tree:add(f.connection, header.connection):set_generated()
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
        collect_segment(header, flags, payload:range(2):bytes():raw(), pinfo.number)
    end
    local whole = whole_packets[pinfo.number]
    if whole then
        hand_on(ip_dissector, ByteArray.new(whole, true):tvb("Whole IP packet"), 0, pinfo, root)
    else
        hand_on(data_dissector, payload, 2, pinfo, root)
    end
end

local function dissect_connectionless(payload, pinfo, tree, root)
    local protocol = payload:range(0, 1):uint()
    tree:add(f.connectionless, payload:range(0, 1))
    pinfo.cols.info:set(connectionless_protocols[protocol] or "Connectionless")
    if protocol ~= EXTENSION or payload:len() < 4 then
        return hand_on(data_dissector, payload, 1, pinfo, root)
    end
    tree:add(f.version, payload:range(1, 1))
    tree:add(f.wants_report, payload:range(2, 1))
    tree:add(f.short_bursts, payload:range(2, 1))
    add_esn0(tree, payload:range(3, 1))
end

local payload_dissectors = {
    [DATA] = dissect_data, [MANAGEMENT] = dissect_management,
    [CONNECTIONLESS] = dissect_connectionless,
}

-- Nothing if the frame is too short for its header and CRC.
local function dissect_header(tvb, tree)
    if tvb:len() < 2 then return nil end
    local first, second = tvb(0, 1), tvb(1, 1)
    for _, field in ipairs({ f.type, f.tx_request, f.src_length, f.dst_length }) do
        tree:add(field, first)
    end
    tree:add(f.tx_seq, second)
    tree:add(f.rx_seq, second)
    local src_bytes, dst_bytes = 2 * first:bitfield(4, 2) + 2, 2 * first:bitfield(6, 2) + 2
    if tvb:len() < 2 + src_bytes + dst_bytes + 2 then return nil end

    local header = {
        type = first:bitfield(0, 3), tx_request = first:bitfield(3) == 1,
        tx_seq = second:bitfield(0, 4), rx_seq = second:bitfield(4, 4),
        connection = second:uint(), -- with selective repeat
        bytes = 2 + src_bytes + dst_bytes,
    }
    local ranges = { src = tvb(2, src_bytes), dst = tvb(2 + src_bytes, dst_bytes) }
    for _, side in ipairs({ "src", "dst" }) do
        header[side] = address_text(ranges[side])
        tree:add(f[side], ranges[side], header[side])
        tree:add(f.addr, ranges[side], header[side]):set_hidden()
    end
    return header
end

function hamnet70.dissector(tvb, pinfo, root)
    pinfo.cols.protocol:set("Hamnet70")
    local tree = root:add(hamnet70, tvb())
    dissect_signal(tree)
    local header = dissect_header(tvb, tree)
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

    local crc = tvb(tvb:len() - 2, 2)
    local good = crc:uint() == crc16(tvb(0, tvb:len() - 2):bytes())
    tree:add(f.crc, crc)
    tree:add(f.crc_good, good):set_generated()
    if not good then tree:add_proto_expert_info(bad_crc) end

    local payload_bytes = tvb:len() - 2 - header.bytes
    if payload_bytes > 0 and payload_dissectors[header.type] then
        payload_dissectors[header.type](tvb(header.bytes, payload_bytes), pinfo, tree, root, header)
    end
    -- IP takes over the address columns, so the summary has the callsigns too.
    pinfo.cols.info:prepend(string.format("[%s > %s tx %d rx %d%s] ", header.src, header.dst,
        header.tx_seq, header.rx_seq, header.tx_request and " over" or ""))
end

DissectorTable.get("wtap_encap"):add((wtap_encaps or wtap).USER0, hamnet70)
