description: A card manager and nothing else
default: card_manager
instances:
  - like: multi
