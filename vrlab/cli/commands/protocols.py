def command() -> None:
    """List the bundled protocols."""
    from vrlab.protocol.loading import bundled_protocols, load_protocol

    protocols = [load_protocol(path) for path in bundled_protocols().values()]
    width = max(len(protocol.name) for protocol in protocols)
    print(f"{'Name':<{width}}  Trials  Study")
    for protocol in protocols:
        print(f"{protocol.name:<{width}}  {protocol.trial_count:>6}  {protocol.title}")
    print("\nTo copy one and edit it: vrlab new my-study --from NAME")
