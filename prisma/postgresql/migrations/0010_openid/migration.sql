CREATE TABLE "OpenIdClient" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "secretHash" TEXT,
    "redirectUris" TEXT NOT NULL,
    "postLogoutUris" TEXT NOT NULL,
    "loginUri" TEXT,
    "groups" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "OpenIdClient_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "OpenIdGrant" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "clientId" TEXT NOT NULL,
    "sessionId" TEXT,
    "scope" TEXT NOT NULL,
    "amr" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "OpenIdGrant_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "OpenIdGrant_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "OpenIdGrant_clientId_fkey" FOREIGN KEY ("clientId") REFERENCES "OpenIdClient" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "OpenIdGrant_sessionId_fkey" FOREIGN KEY ("sessionId") REFERENCES "Session" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
CREATE INDEX "OpenIdGrant_userId_clientId_idx" ON "OpenIdGrant"("userId", "clientId");
CREATE INDEX "OpenIdGrant_clientId_idx" ON "OpenIdGrant"("clientId");
CREATE INDEX "OpenIdGrant_sessionId_idx" ON "OpenIdGrant"("sessionId");
CREATE INDEX "OpenIdGrant_expiresAt_idx" ON "OpenIdGrant"("expiresAt");

CREATE TABLE "OpenIdToken" (
    "id" TEXT NOT NULL,
    "grantId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "payload" TEXT NOT NULL,
    "usedAt" TIMESTAMP(3),
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "OpenIdToken_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "OpenIdToken_grantId_fkey" FOREIGN KEY ("grantId") REFERENCES "OpenIdGrant" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "OpenIdToken_grantId_idx" ON "OpenIdToken"("grantId");
CREATE INDEX "OpenIdToken_expiresAt_idx" ON "OpenIdToken"("expiresAt");

CREATE TABLE "SigningKey" (
    "id" TEXT NOT NULL,
    "privateKey" TEXT NOT NULL,
    "signsFrom" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3),
    CONSTRAINT "SigningKey_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "SigningKey_expiresAt_idx" ON "SigningKey"("expiresAt");
