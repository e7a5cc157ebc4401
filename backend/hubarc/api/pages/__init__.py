"""The pages that planners see. They only read: what they change goes through the REST API."""
