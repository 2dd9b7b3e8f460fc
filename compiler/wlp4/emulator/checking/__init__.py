"""Memory checking: each access is judged by the object that its pointer came from. Private."""
