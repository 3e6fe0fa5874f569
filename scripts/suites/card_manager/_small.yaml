description: A card manager on a card with room for only a few applets
atr: 3B 80 80 01 01
protocols: [t1, t0]
memory: 8192
default: card_manager
instances:
  - like: multi
