parts:
- &list {dtype: raw, default: '[]', hide: part}
- &repeater {category: Repeater, hide: part}
- &threshold {<<: *repeater, dtype: raw, default: None}
- &radio {category: Radio, dtype: real, hide: part}

blocks:
  mesh_node:
    label: Mesh Node
    category: '[Hamnet70]/Mesh'
    parameters:
    - {id: key_file, label: Key File, dtype: file_open, default: node.key}
    - {id: call, label: Callsign, dtype: string, default: N0CALL}
    - {id: mode, label: Mode, dtype: enum, value: '"${mode}"', options: [licensed, unlicensed],
       option_labels: [Licensed (no encryption), Unlicensed (encrypted)]}
    - {id: flood_hops, label: Flood Hops, dtype: int, default: '5'}
    - {<<: *list, id: channels, label: Open Channels}
    - {<<: *list, id: channel_key_files, label: Channel Key Files}
    - {<<: *list, id: peers, label: Peers}
    - {<<: *yes_or_no, id: announce, label: Beacon on Start, hide: part}
    - {<<: *yes_or_no, id: extensions, label: Extensions, hide: part}

    - {<<: *yes_or_no, id: repeat, label: Repeat, category: Repeater}
    - {<<: [*repeater, *list], id: regions, label: Regions}
    - {<<: *repeater, id: default_region, label: Default Region, dtype: string}
    - {<<: [*repeater, *no_or_yes], id: bridge, label: Bridge}
    - {<<: *threshold, id: min_snr, label: Minimum SNR (dB)}
    - {<<: *threshold, id: rssi_offset, label: RSSI Offset (dB)}
    - {<<: *threshold, id: min_rssi, label: Minimum RSSI (dBm)}
    - {<<: [*repeater, *no_or_yes], id: last_hint_is_routed, label: Last Hint,
       option_labels: [Goes on to the flood checks, Is a routed hop (later UMSH)]}
    - {<<: [*repeater, *no_or_yes], id: never_give_up, label: Never Give Up}
    - {<<: *repeater, id: contention, label: Contention, dtype: real, default: '50'}
    - {<<: *repeater, id: cache_size, label: Duplicate Cache, dtype: int, default: '256'}

    - {<<: [*radio, *symbol_rate]}
    - {<<: *radio, id: turnaround, label: Turnaround (s), default: '0.04'}
    - {<<: *radio, id: reply_delay, label: Reply Delay (s), default: '0.01'}
    - {<<: *radio, id: modcod, label: MODCOD, dtype: string, default: qpsk, options: *modcods}
    inputs:
    - {id: frame_in, domain: message}
    - {id: activity, domain: message, optional: true}
    - {id: send, domain: message, optional: true}
    outputs:
    - {id: frame_out, domain: message}
    - {id: received, domain: message, optional: true}
    - {id: report, domain: message, optional: true}
    - {id: text, domain: message, optional: true}
    asserts:
    - ${ 1 <= len(call) <= 12 }
    - ${ 0 <= flood_hops <= 15 }
    - ${ 32 <= cache_size <= 65536 }
    - ${ min_rssi is None or rssi_offset is not None }
    - ${ 1 <= contention <= 1000 }
    - ${ symbol_rate > 0 }
    - ${ 0 <= turnaround <= 10 }
    - ${ 0 <= reply_delay <= 1 }
