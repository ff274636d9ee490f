id: hamnet70_mesh_node
label: Mesh Node
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- {id: key_file, label: Key File, dtype: file_open, default: node.key}
- {id: call, label: Callsign, dtype: string, default: N0CALL}
- id: mode
  label: Mode
  dtype: enum
  options: [licensed, unlicensed]
  option_labels: [Licensed (no encryption), Unlicensed (encrypted)]
- {id: flood_hops, label: Flood Hops, dtype: int, default: 5}
- {id: channels, label: Open Channels, dtype: raw, default: '[]', hide: part}
- {id: channel_key_files, label: Channel Key Files, dtype: raw, default: '[]', hide: part}
- {id: peers, label: Peers, dtype: raw, default: '[]', hide: part}
- {id: announce, label: Beacon on Start, dtype: bool, default: 'True', hide: part}
- {id: extensions, label: Extensions, dtype: bool, default: 'True', hide: part}

- {id: repeat, label: Repeat, category: Repeater, dtype: bool, default: 'True'}
- {id: regions, label: Regions, category: Repeater, dtype: raw, default: '[]', hide: part}
- {id: default_region, label: Default Region, category: Repeater, dtype: string, hide: part}
- {id: bridge, label: Bridge, category: Repeater, dtype: bool, default: 'False', hide: part}
- {id: min_snr, label: Minimum SNR (dB), category: Repeater, dtype: raw, default: None, hide: part}
- id: rssi_offset
  label: RSSI Offset (dB)
  category: Repeater
  dtype: raw
  default: None
  hide: part
- id: min_rssi
  label: Minimum RSSI (dBm)
  category: Repeater
  dtype: raw
  default: None
  hide: part
- id: last_hint_is_routed
  label: Last Hint
  category: Repeater
  dtype: enum
  options: ['False', 'True']
  option_labels: [Goes on to the flood checks, Is a routed hop (later UMSH)]
  hide: part
- id: never_give_up
  label: Never Give Up
  category: Repeater
  dtype: bool
  default: 'False'
  hide: part
- {id: contention, label: Contention, category: Repeater, dtype: real, default: 50, hide: part}
- {id: cache_size, label: Duplicate Cache, category: Repeater, dtype: int, default: 256, hide: part}

- {id: symbol_rate, label: Symbol Rate (Hz), category: Radio, dtype: real, default: 100e3, hide: part}
- {id: turnaround, label: Turnaround (s), category: Radio, dtype: real, default: 0.04, hide: part}
- {id: reply_delay, label: Reply Delay (s), category: Radio, dtype: real, default: 0.01, hide: part}
- {id: modcod, label: MODCOD, category: Radio, dtype: string, default: qpsk, hide: part}

inputs:
- {id: frame_in, domain: message}
- {id: activity, domain: message, optional: true}
- {id: send, domain: message, optional: true}

outputs:
- {id: frame_out, domain: message}
- {id: received, domain: message, optional: true}
- {id: report, domain: message, optional: true}

asserts:
- ${ 1 <= len(call) <= 12 }
- ${ 0 <= flood_hops <= 15 }
- ${ 32 <= cache_size <= 65536 }
- ${ min_rssi is None or rssi_offset is not None }
- ${ 1 <= contention <= 1000 }
- ${ symbol_rate > 0 }
- ${ 0 <= turnaround <= 10 }
- ${ 0 <= reply_delay <= 1 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.mesh_node(
        key_file=${key_file},
        call=${call},
        mode='${mode}',
        flood_hops=${flood_hops},
        channels=${channels},
        channel_key_files=${channel_key_files},
        peers=${peers},
        announce=${announce},
        repeat=${repeat},
        regions=${regions},
        default_region=${default_region},
        bridge=${bridge},
        min_snr=${min_snr},
        rssi_offset=${rssi_offset},
        min_rssi=${min_rssi},
        last_hint_is_routed=${last_hint_is_routed},
        cache_size=${cache_size},
        symbol_rate=${symbol_rate},
        turnaround=${turnaround},
        reply_delay=${reply_delay},
        modcod=${modcod},
        never_give_up=${never_give_up},
        contention=${contention},
        extensions=${extensions})

documentation: |-
  A UMSH mesh node: it sends and receives messages, and repeats those of others. It needs a frequency of its own, apart from any digipeater.

  Key File: make one with 'hamnet70 mesh keygen node.key'. The frame counter, the replay state and the contacts are kept beside it, so the folder must be writable. Each node needs its own.
  Mode: licensed puts callsigns on every packet, and neither sends nor forwards encryption.
  Flood Hops: how many repeaters a flood of ours may cross.
  Channel Key Files, Open Channels: lists of paths, and of names or umsh:cs: and umsh:ck: URIs, numbered from 0 in this order. With neither, channel 0 is "public".
  Peers: a list of addresses (hex, base58 or umsh:n:) of nodes that name themselves by a hint only. Others are learnt.
  Extensions: off leaves out what UMSH does not describe, such as the search for a callsign.

  Regions: a list such as ['SJC', 'Rogue Valley']. Flood packets with a region code need one of them. '*' is any.
  Default Region: given to flood packets that have none.
  Bridge: carry no flood packet that lacks a region code.
  Minimum SNR, Minimum RSSI: flood only what was heard this well.
  RSSI Offset: turns dBFS into dBm. Without it no RSSI threshold applies.
  Never Give Up: send every flood on, however many neighbours have done so. For the only link to stations that never transmit.
  Contention: the shortest wait before flooding on, in collision times. Two repeaters side by side collide with a chance of 2 / Contention. Every node needs the same.

  Turnaround: what two radios add to a packet's airtime. All delays scale with it, so every node needs the same.
  Reply Delay: silence after each frame heard, while its sender turns back to receiving.
  MODCOD: how frames are sent, as 'hamnet70 modcods' names it. Every node needs the same.

  frame_in, activity: from the Receiver's out and activity (carrier sense).
  frame_out: to the Transmitter.
  send: a payload PDU. Keys, all optional: to (an address, as 32 bytes or text) or call (a callsign), channel (a number or name; with a destination, a blind unicast), broadcast, ack (default true), text (the payload is UTF-8 text), id. Without a destination or broadcast it goes to channel 0. ping sends an echo request instead, and who asks who is in earshot.
  report: a dictionary for each message sent: id, result (acknowledged, answered, sent, failed), reason, elapsed_s; repeated after a flood; from, callsign, round_trip_s, hops and esn0_db for a ping.
  received: a payload PDU. Keys: type, from (bytes), text, repeaters, proven, and where known address, callsign, rival_of (the other key with that callsign), channel, channel_name, esn0_db, rssi_dbm.

  The block's stations() lists who was heard, when and how well; forget(callsign) frees a callsign for a new key.

file_format: 1
